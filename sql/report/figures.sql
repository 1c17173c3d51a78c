-- Grain: one figure of a rule that was in use.
select figure, value from plan_figures where run_id = $run
