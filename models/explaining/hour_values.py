"""What one more hour would save."""

from collections.abc import Iterable

from models.core import Floats
from models.explaining.remedies import Obstacle
from models.explaining.shortages import Shortage


def hour_values(duals: Floats, shortages: Iterable[Shortage]) -> Floats:
    """By week: the master's dual, or more if a fill that prevents lost sales is waiting for hours.

    A dual prices the hours that products compete for. It is 0 where one fill alone outgrows a site.
    """
    values = duals.astype(float)
    for shortage in shortages:
        remedy = shortage.remedy
        if shortage.kind == "stock_out" and remedy and remedy.breaks == Obstacle.HOURS:
            per_hour = remedy.saving / max(1.0, remedy.hours_missing)
            values[remedy.week] = max(values[remedy.week], per_hour)
    return values
