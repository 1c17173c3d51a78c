-- Observed: 1 for an order after the tail.
with plan as (
    select max(week) as last_week from raw.weeks, raw.settings where week_index < horizon_weeks + tail_weeks
)

select source_row, week_header, week_text, sku, (week > last_week)::integer as observed
from raw.firm_orders, plan
where left_out is null
