-- Grain: one fill.
select sku, week, filled as quantity, is_firm
from solved.product_weeks
join solved.weeks using (week_index)
where filled > 0
order by week_index, sku
