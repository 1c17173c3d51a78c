-- Grain: one table of the input, and one reason for which its rows were planned or left out.
-- What will expire is known only with the demand. A replay's totals have it apart already.
with moved as (
    select (select coalesce(sum(quantity), 0) from solved.expiring) as now, coalesce(sum(quantity), 0) as before
    from staging.input_totals
    where reason = 'will expire'
)

select
    table_name, reason, rows,
    if((table_name, reason) = ('inventory', 'planned'), quantity + before - now, quantity) as quantity
from staging.input_totals, moved
where reason <> 'will expire'
union all
select 'inventory', 'will expire', 0, now from moved where now > 0
