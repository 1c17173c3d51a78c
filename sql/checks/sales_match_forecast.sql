-- Observed: the last quarter's weekly sales over the coming quarter's forecast, of products that have both.
-- Fewer than eight weeks of sales set no buffer.
with recent as (
    select * from staging.sales_history, raw.settings where week >= strftime(first_monday - 7 * 13, '%G-W%V')
),

sold as (
    select sku, sum(quantity) / (select count(distinct week) from recent) as sales from recent group by sku
),

coming as (
    select sku, avg(quantity) as forecast
    from staging.forecast, raw.settings
    where week < strftime(first_monday + 7 * 13, '%G-W%V')
    group by sku
)

select sum(sales) as sales, sum(forecast) as forecast, sum(sales) / sum(forecast) as observed
from sold join coming using (sku)
where forecast > 0 and (select count(distinct week) from recent) >= 8
having count(*) > 0
