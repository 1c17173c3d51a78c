-- Grain: one order of a component.
select week, component, name, quantity, arrival_week, cost
from purchase_plan join inputs.components using (run_id, component)
where run_id = $run and phase <> 'tail'
order by week, component
