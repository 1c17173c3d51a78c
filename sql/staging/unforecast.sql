-- Grain: one product that still sells, though its given forecast is 0 in every week.
select sku, sum(quantity) / 8 as weekly_sales
from staging.sales_history, raw.settings
where week >= strftime(first_monday - 7 * 8, '%G-W%V')
    and sku in (select sku from staging.forecast group by sku having sum(quantity) = 0)
group by sku
having weekly_sales > 0
order by sku
