"""Simulated annealing over fills, sites and order, with augmented Lagrangian penalties.

Start reading at annealer.py, and then moves.py. `int64(...)` around a constant or a 32-bit field
keeps numba from compiling a function once more for that type.
"""
