-- Grain: one fill, or one firm order that forbids one, or that lies in the tail.
-- The orders that the run was given are pinned, so that a workbook that takes their table's place keeps them.
with given as (
    select sku, week, quantity, site from inputs.firm_orders anti join inputs.carried_fills using (run_id, sku, week)
    where run_id = $run
),

jobs as (select sku, week, quantity, site, position, order_id from schedule where run_id = $run and phase <> 'tail')

select
    sku, name, week,
    coalesce(jobs.quantity, given.quantity) as quantity,
    coalesce(jobs.site, given.site) as site,
    phase,
    if(given.sku is null, null, 'x') as pin,
    order_id
from jobs full join given using (sku, week)
join (select sku, name from products where run_id = $run) using (sku)
left join (select distinct week, phase from site_load where run_id = $run) using (week)
order by week, site, position, sku
