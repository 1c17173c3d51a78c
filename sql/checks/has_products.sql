-- Observed: the planned products.
select count(*) as observed from raw.products where left_out is null
