-- Observed: the number of dates, if every one is the first of its month or every one the last.
from month_ends('raw.forecast')
