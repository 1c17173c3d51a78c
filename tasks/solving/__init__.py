"""Calls the models: in the solver process, or on Dask."""
