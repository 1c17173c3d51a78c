"""Scheduling: which site fills each of a week's jobs, and in what order."""
