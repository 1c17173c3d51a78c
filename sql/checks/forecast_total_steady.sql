-- Observed: the jars by which the change in the total is larger than forecast_jump allows.
with totals as (
    select sum(before)::bigint as before, sum(now)::bigint as now, count(distinct week) as weeks
    from compared_forecast
)

select totals.*, abs(now - before) - forecast_jump * before as observed
from totals, raw.settings
where weeks > 0
