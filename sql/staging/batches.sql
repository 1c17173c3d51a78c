-- Grain: one planned product and one date: the part of its stock that has that date.
-- What rows below zero take from the stock comes off the earliest batches, as sales do.
with dated as (
    select sku, try_cast(best_before as date) as best_before, sum(try_cast(quantity as integer)) as jars
    from raw.inventory
    where left_out is null and best_before < '2200'
    group by all
    having jars > 0
),

within_stock as (
    select
        sku,
        best_before,
        least(jars, inventory.quantity + jars - sum(jars) over later_ones)::bigint as kept
    from dated join staging.inventory using (sku)
    where best_before is not null
    window later_ones as (partition by sku order by best_before desc)
)

select sku, best_before, kept as quantity, null::varchar as sellable_from from within_stock where kept > 0 order by sku, best_before
