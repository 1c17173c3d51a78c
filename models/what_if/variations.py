"""Names that have moved."""

from models.core.components import Component
from models.core.demand import scale_demand

__all__ = ["add_receipts", "scale_demand"]
add_receipts = Component.with_receipts
