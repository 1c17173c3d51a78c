-- Grain: one order of one component.
select
    component,
    placed.week,
    arrives.week as arrival_week,
    arrivals as quantity,
    order_cost + arrivals * unit_cost as cost
from solved.component_weeks
join staging.components using (component)
join solved.weeks as arrives using (week_index)
join solved.weeks as placed on placed.week_index = arrives.week_index - lead_time_weeks
where arrivals > 0
order by placed.week, component
