"""Lot-sizing: how many jars of each product to fill in each week."""

from models.lot_sizing.solving import solve, warm_up

__all__ = ["solve", "warm_up"]
