-- Grain: one product and date of the opening stock, or one fill, of which some jars will not sell in time.
with batches as (
    -- Of one date, some jars may wait for their release and others not. Those without a date come last.
    select
        sku, best_before, sum(quantity) over (partition by sku, best_before)::bigint as batch_quantity,
        row_number() over (partition by sku order by best_before nulls last, sellable_from) as batch
    from staging.batches
),

in_stock as (
    select sku, best_before, batch_quantity, sum(quantity)::bigint as quantity, sum(value order by batch) as value
    from solved.expiring join batches using (sku, batch)
    group by all
),

-- The week of a fill is the first of its shelf life.
to_be_filled as (
    select
        sku, week as fill_week, week_start + 7 * shelf_life_weeks::integer - 1 as best_before,
        filled as batch_quantity, expiring as quantity, expiring * products.unit_cost as value
    from solved.product_weeks join solved.weeks using (week_index) join staging.products using (sku)
    where expiring > 0 and phase <> 'tail'
)

select
    sku,
    best_before,
    -- The week of the last Sunday on which it has shelf life enough.
    week_of(best_before - 7 * min_shelf_life_weeks::integer - 6) as last_week,
    batch_quantity,
    quantity,
    value,
    fill_week
from (from in_stock union all by name from to_be_filled)
join staging.products using (sku)
order by last_week, value desc, sku, best_before, fill_week
