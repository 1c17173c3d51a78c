-- Grain: the one plan in the working database, over its horizon.
select
    holding_cost,
    setup_cost,
    deep_clean_cost,
    extra_hour_cost,
    overflow_cost,
    holding_cost + setup_cost + deep_clean_cost + extra_hour_cost + overflow_cost as money,
    stockout_cost,
    buffer_cost,
    smoothing_cost,
    stockout_cost + buffer_cost + smoothing_cost as penalties
from kpi_run
