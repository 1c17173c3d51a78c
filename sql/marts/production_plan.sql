-- Grain: one fill.
with in_erp as (select distinct sku, week from staging.listed_orders where is_in_erp and state = 'open' and quantity > 0)

select
    sku, week, filled as quantity, is_firm, order_id,
    week_of(week_start + 7 * release_weeks::integer) as sellable_from,
    in_erp.sku is not null as is_in_erp,
    -- The next run will find the first open week frozen.
    is_in_erp or week_index <= (select count(*) from solved.weeks where phase = 'frozen')
        or order_id in (select order_id from staging.earlier_orders where is_previous and is_released) is true
        as is_released
from solved.product_weeks
join solved.weeks using (week_index)
join (select sku, release_weeks from products) using (sku)
left join solved.fill_numbers using (sku, week_index)
left join in_erp using (sku, week)
where filled > 0
order by week_index, sku
