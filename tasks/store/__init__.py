"""The output folder: the history of all runs, and what is published from it."""
