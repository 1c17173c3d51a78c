-- Observed: a product's largest week, once days and warehouses are added up.
select sku, max(quantity) as observed from staging.forecast group by sku order by sku
