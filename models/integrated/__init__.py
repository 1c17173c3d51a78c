"""Methods that decide lots, sites and order together, and minimise cost plus deep cleans."""

from models.integrated.order import keep_order

METHODS = ("integrated_milp", "relax_and_fix")

__all__ = ["METHODS", "keep_order"]
