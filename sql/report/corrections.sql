-- Grain: one product in one corrected week. The largest come first, at half weight for each 13 weeks of age.
-- Products that replace one another have the same rows. All but that of the one on sale are repeats.
with taken_over as (
    select sku, replaces, first_sale_week from products
    where run_id = $run and replaces in (select sku from products where run_id = $run)
)

select
    sku, name, week, sold, counted, reason,
    exists (
        from taken_over as successor
        where own.sku = if(week < successor.first_sale_week, successor.sku, successor.replaces)
    ) as is_repeat,
    round(abs(sold - counted) * pow(0.5, (monday - week_start) / 91), 1) as weight
from sales_corrections as own join products using (run_id, sku)
cross join (select min(week_start) as monday from kpi_weekly where run_id = $run)
where run_id = $run
order by weight desc, week desc, sku
