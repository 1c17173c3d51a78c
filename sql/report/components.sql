-- Grain: one component, with its figures by week as lists.
select
    component,
    name,
    stock,
    supplier,
    unit,
    lead_time_weeks,
    list(receipts + returns order by week) as coming_anyway,
    list(arrivals order by week) as arrivals,
    list(required order by week) as required,
    list(coalesce(expired, 0) order by week) as expired,
    list(closing_stock order by week) as closing_stock,
    sum(shortage) as shortage
from inputs.components join component_projection using (run_id, component)
where run_id = $run and phase <> 'tail'
group by component, name, stock, supplier, unit, lead_time_weeks
order by component
