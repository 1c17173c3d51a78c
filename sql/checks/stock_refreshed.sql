-- Observed: the share of the projected movement whose stock has not moved.
from unmoved_stock
