-- Grain: one cost term.
select term, cost, is_money from plan_costs where run_id = $run
