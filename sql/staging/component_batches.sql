-- Grain: one component and one date: the part of its stock that has that date.
-- What rows below zero take from the stock comes off the earliest batches, as fills do.
with batches as (
    select component, try_cast(best_before as date) as best_before, sum(stock order by stock) as total
    from raw.components
    where left_out is null and best_before < '2200'
    group by all
    having total > 0
)

select component, best_before, round(least(total, stock + total - sum(total) over later_ones), 9) as quantity
from batches join staging.components using (component)
window later_ones as (partition by component order by best_before desc)
qualify quantity > 0
order by component, best_before
