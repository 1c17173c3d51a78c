-- Observed: the share of the components that were to be used or delivered whose stock has not moved.
with projected as (
    select
        component,
        min(week) as previous_week,
        arg_min(opening_stock, week) as before,
        greatest(arg_max(closing_stock, week), 0) as projected
    from previous_components
    group by component
)

select
    min(previous_week) as previous_week,
    count(*) as components,
    count_if(stock = before)::bigint as unmoved,
    avg((stock = before)::integer) as observed
from projected join staging.components using (component)
where abs(projected - before) > 1e-6
having count(*) > 0
