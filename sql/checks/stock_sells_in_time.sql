-- Observed: the jars that are left at their date, within the plan's weeks, if the earliest are sold first.
with batches as (
    select
        source_row,
        sku,
        best_before,
        strftime(try_cast(best_before as date), '%G-W%V') as last_week,
        sum(quantity) over (partition by sku order by best_before) as jars
    from raw.inventory
    where left_out is null and quantity > 0 and best_before < '2200'
),

left_over as (
    select batches.*, jars - (select sum(quantity) from staging.forecast where sku = batches.sku and week <= last_week) as unsold
    from batches, raw.settings
    where last_week < (select max(week) from staging.forecast semi join (from raw.weeks where week_index < horizon_weeks) using (week))
)

select source_row, sku, best_before, unsold as observed
from left_over
qualify row_number() over (partition by sku order by unsold desc, source_row) = 1
