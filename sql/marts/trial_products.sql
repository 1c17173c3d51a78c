-- Grain: one product, over the horizon.
select
    sku,
    sum(demand) as demand,
    sum(filled) as jars_filled,
    count_if(filled > 0) as fills,
    sum(lost_sales) as lost_sales,
    sum(expected_lost_sales order by week) as expected_lost_sales,
    avg(inventory_value) as average_inventory_value
from inventory_projection
where phase <> 'tail'
group by sku
order by sku
