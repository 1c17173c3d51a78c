-- Observed: the jars by which the total is too far from the projection. The products' errors
-- mostly cancel, so it has a third of their allowance.
select
    first_week,
    min(previous_week) as previous_week,
    sum(now)::bigint as now,
    sum(projected)::bigint as projected,
    abs(sum(now - expected)) - stock_jump * greatest(sum(demand) / 3, max(demand), 10) as observed
from stock_since, raw.settings
group by first_week, stock_jump
having count(*) > 1
