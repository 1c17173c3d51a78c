"""Why a plan runs short of a product, or holds more of it than its shelf life allows."""

from models.explaining.beyond_cover import BeyondCover, beyond_cover
from models.explaining.hour_values import hour_values
from models.explaining.remedies import Remedy, Rule
from models.explaining.shortages import Reason, Shortage, explain_shortages

__all__ = [
    "BeyondCover",
    "Reason",
    "Remedy",
    "Rule",
    "Shortage",
    "beyond_cover",
    "explain_shortages",
    "hour_values",
]
