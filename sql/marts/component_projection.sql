-- Grain: one component in one week.
select
    component,
    week,
    coalesce(lag(closing_stock) over (partition by component order by week_index), stock) as opening_stock,
    receipts,
    returns,
    arrivals,
    required,
    expired,
    closing_stock,
    greatest(closing_stock, 0) * unit_cost as inventory_value,
    least(required, greatest(0, -closing_stock)) + 0 as shortage
from solved.component_weeks
join staging.components using (component)
join solved.weeks using (week_index)
order by component, week_index
