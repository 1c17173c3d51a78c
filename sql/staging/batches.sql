-- Grain: one planned product, one date and one week of release: the part of its stock that has either.
-- What rows below zero take from the stock comes off the earliest batches, as sales do, and off waiting ones last.
with rows_given as (
    select
        sku,
        if(best_before < '2200', try_cast(best_before as date), null) as best_before,
        if(sellable_from > first_week, sellable_from, null) as sellable_from,
        try_cast(quantity as integer) as jars
    from raw.inventory, raw.settings
    where left_out is null
),

batches as (
    select sku, best_before, sellable_from, sum(jars) as total
    from rows_given
    where best_before is not null or sellable_from is not null
    group by all
    having total > 0
)

select sku, best_before, least(total, inventory.quantity + total - sum(total) over later_ones)::bigint as quantity, sellable_from
from batches join staging.inventory using (sku)
window later_ones as (partition by sku order by sellable_from desc nulls last, best_before desc nulls first)
qualify inventory.quantity + total > sum(total) over later_ones
order by sku, best_before, sellable_from
