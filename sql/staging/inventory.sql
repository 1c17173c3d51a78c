-- Grain: one planned product, also if it has no row.
select sku, coalesce(quantity, 0) as quantity from staging.products left join cleaned using (sku)
