"""Scheduling a week's jobs on the sites: parallel machines with sequence-dependent set-up times."""
