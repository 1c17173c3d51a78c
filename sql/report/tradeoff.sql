-- Grain: one service level, and last the plan as it is.
select * exclude (run_id) from service_tradeoff where run_id = $run order by service_level nulls last
