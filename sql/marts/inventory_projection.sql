-- Grain: one product in one week.
with running as (
    select
        *, demand + to_kits as outflow,
        sum(demand + to_kits) over (partition by sku order by week_index) as outflow_so_far
    from solved.product_weeks
),

-- Past the last week, demand is taken to go on at the mean of the last four.
-- Kits take their jars in lots, so they go on at the mean of all weeks.
beyond_the_end as (
    select
        sku, max(week_index) as last_index, max(outflow_so_far) as all_outflow,
        avg(demand) filter (week_index > (select max(week_index) - 4 from solved.weeks)) + avg(to_kits) as rate
    from running
    group by sku
),

selling_weeks as (
    select sku, week_index, outflow, outflow_so_far from running where outflow > 0
),

-- The stock runs out in the first week by which the outflow has reached it.
cover as (
    select
        stock.*,
        case
            when stock.closing_stock = 0 then 0
            when sold_out.sku is not null then
                sold_out.week_index - stock.week_index
                - (sold_out.outflow_so_far - stock.outflow_so_far - stock.closing_stock) / sold_out.outflow
            else
                last_index - stock.week_index
                + (stock.outflow_so_far + stock.closing_stock - all_outflow) / nullif(rate, 0)
        end as weeks_of_inventory
    from running as stock
    join beyond_the_end using (sku)
    asof left join selling_weeks as sold_out
        on stock.sku = sold_out.sku
        and stock.outflow_so_far + stock.closing_stock <= sold_out.outflow_so_far
)

select
    sku,
    week,
    opening_stock,
    filled,
    released,
    demand,
    to_kits,
    lost_sales,
    closing_stock,
    buffer_target,
    closing_stock * unit_cost as inventory_value,
    waiting_stock,
    waiting_stock * unit_cost as waiting_value,
    weeks_of_inventory,
    stockout_probability,
    expected_lost_sales
from cover
join solved.weeks using (week_index)
order by sku, week_index
