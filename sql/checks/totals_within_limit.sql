-- Observed: a product's largest quantity, once days and warehouses are added up.
select sku, 'forecast' as table_name, max(quantity) as observed from staging.forecast group by sku
union all
select sku, 'inventory', quantity from staging.inventory
order by all
