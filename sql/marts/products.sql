-- Grain: one planned product.
select * from staging.products order by sku
