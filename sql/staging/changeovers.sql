-- Grain: one pair of planned products, on one site or on any. No from_sku: the week's first job.
select from_sku, to_sku, hours, site
from raw.changeovers
where left_out is null
    and to_sku in (select sku from staging.products)
    and (from_sku is null or from_sku in (select sku from staging.products))
order by from_sku, to_sku, site
