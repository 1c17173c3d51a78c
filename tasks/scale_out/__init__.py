"""Solves that do not depend on each other: a Prefect task each, on this machine or on Dask."""

from tasks.scale_out.piece import Piece
from tasks.scale_out.spreading import spread

__all__ = ["Piece", "spread"]
