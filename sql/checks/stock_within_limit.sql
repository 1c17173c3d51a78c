-- Observed: a product's stock, once warehouses are added up.
select sku, quantity as observed from staging.inventory order by sku
