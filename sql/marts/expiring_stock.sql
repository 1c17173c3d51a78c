-- Grain: one product and date of which some jars will not sell in time.
with batches as (
    select *, row_number() over (partition by sku order by best_before) as batch from staging.batches
)

select
    sku,
    best_before,
    -- The week of the last Sunday on which it has shelf life enough.
    week_of(best_before - 7 * min_shelf_life_weeks::integer - 6) as last_week,
    batches.quantity as batch_quantity,
    expiring.quantity,
    value
from solved.expiring
join batches using (sku, batch)
join staging.products using (sku)
order by last_week, value desc, sku, best_before
