-- Grain: one fill that differs from the previous plan.
from fill_changes where not is_rerun
