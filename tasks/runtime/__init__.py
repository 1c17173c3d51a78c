"""The processes around a run: the solver and a Prefect server."""
