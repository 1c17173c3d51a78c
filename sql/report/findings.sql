-- Grain: one finding that is more than a note.
select check_name, message
from validation_findings
where run_id = $run and severity <> 'info'
order by table_name nulls first, check_name, position
