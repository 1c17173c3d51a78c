-- Observed: the jars that are copied from a plan's open weeks, unpinned, as a share of the demand there.
with open_weeks as (
    select week from raw.weeks, raw.settings where week_index >= frozen_weeks and week_index < horizon_weeks
)

select
    count(*) as fills,
    sum(quantity) / (select nullif(sum(quantity), 0) from staging.forecast semi join open_weeks using (week)) as observed
from raw.firm_orders semi join open_weeks using (week)
where left_out is null and phase = 'planned' and pin is null
having count(*) > 2
