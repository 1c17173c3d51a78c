-- Grain: one job of the horizon.
select week, week_start, phase, site, position, sku, quantity
from schedule
where phase <> 'tail'
order by week, site, position
