"""Simulated annealing on the real lines, which turns prices into a plan.

`int64(...)` around a constant or a narrow field keeps numba from compiling a callee once more.
"""
