-- Grain: one check of the input, those that failed first.
select success, severity, table_name, check_name, message
from validation_results
where run_id = $run
order by success, severity = 'info', table_name nulls first, check_name
