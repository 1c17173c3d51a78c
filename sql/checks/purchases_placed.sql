-- Observed: the share of a component's orders that were due, and cannot have arrived, that is newly on its way.
with due as (
    select component, min(week) as week, min(arrival_week) as arrival_week, sum(quantity) as quantity
    from previous_orders, raw.settings
    where arrival_week >= first_week
    group by component
),

newly_coming as (
    select component, sum(quantity) as coming
    from (
        select component, week, quantity from staging.component_receipts
        union all select component, week, -quantity from previous_receipts
    ), raw.settings
    where week >= first_week
    group by component
)

select source_row, due.*, coalesce(coming, 0) / quantity as observed
from due
join raw.components using (component)
left join newly_coming using (component)
