-- Grain: one fill that differs from the last run of the same week.
from fill_changes where is_rerun
