-- Grain: one product that still sells, though its given forecast is missing or 0 over the whole horizon.
with forecast as (
    select sku, sum(quantity) filter (week_index < horizon_weeks) as jars, max(week) filter (quantity > 0) as until
    from staging.forecast join raw.weeks using (week), raw.settings
    group by sku
),

-- Not those that end or have yet to start, nor those whose demand is in another row.
without_demand as (
    select sku
    from staging.products as own join forecast using (sku) anti join staging.forecast_overrides using (sku), raw.settings
    where jars = 0 and last_sale_week is null and coalesce(first_sale_week, '') <= first_week
        and not exists (from staging.products as later join forecast using (sku) where later.replaces = own.sku and jars > 0)
        and not exists (from staging.products as old join forecast using (sku) where old.sku = own.replaces and until > old.last_sale_week)
),

-- Ages count back from the history's last week, so that a late export does not look like the end of all sales.
weeks as (
    select week, (max(monday) over () - monday) // 7 as age, (first_monday - max(monday) over ()) // 7 as weeks_late
    from (select distinct week, strptime(week || '-1', '%G-W%V-%u')::date as monday from staging.sales_history), raw.settings
),

sales as (
    select
        sku,
        max(quantity, 2) filter (is_sale and age < 26) as largest,
        sum(quantity) filter (is_sale and age < 26) as jars,
        count_if(is_sale and age < 26) as weeks_sold,
        least(max(age) filter (is_sale) + 1, 26) as weeks_listed,
        min(age) filter (is_sale) as last_sold,
        min(age) filter (is_sale or not in_stock) as quiet_weeks,  -- An empty shelf is no loss of interest.
        count_if(not is_sale and not in_stock and age < 26) as weeks_empty
    from (select *, quantity > 0 as is_sale from staging.sales_history semi join without_demand using (sku))
    join weeks using (week)
    where weeks_late <= 14
    group by sku
)

-- The largest week counts as the second largest. A product has stopped after three times its usual wait for a sale.
select sku, (jars - largest[1] + largest[2]) / greatest(weeks_listed - weeks_empty, weeks_sold) as weekly_sales
from sales
where weeks_sold >= 2 and quiet_weeks <= 3 * (weeks_listed - last_sold) / weeks_sold
order by sku
