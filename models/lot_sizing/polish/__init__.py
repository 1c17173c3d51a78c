"""Improves the plan of a small case, where prices say little."""
