-- Grain: one component in one week in which some of it arrives.
select component, week, sum(quantity order by quantity) as quantity
from raw.component_receipts
semi join staging.components using (component)
where left_out is null and week is not null
group by component, week
order by component, week
