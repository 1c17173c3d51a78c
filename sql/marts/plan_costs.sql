-- Grain: one cost term.
from solved.costs
