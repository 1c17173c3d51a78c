"""Column generation, which proves the lower bound and prices the shared limits."""
