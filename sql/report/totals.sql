-- Grain: one table of the input: what was read, what was planned, and a list of what was not.
select
    table_name,
    sum(rows)::bigint as rows_read,
    sum(quantity) as quantity_read,
    sum(rows) filter (reason = 'planned')::bigint as rows_planned,
    sum(quantity) filter (reason = 'planned') as quantity_planned,
    coalesce(
        list({'reason': reason, 'rows': rows, 'quantity': quantity} order by abs(quantity) desc, reason)
            filter (reason <> 'planned'),
        []
    ) as left_out
from input_totals
where run_id = $run
group by table_name
order by quantity_read is null, table_name
