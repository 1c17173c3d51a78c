-- Grain: one cost term.
select term, cost from plan_costs where run_id = $run
