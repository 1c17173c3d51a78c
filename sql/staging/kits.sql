-- Grain: one planned product, and one that is among its components.
select sku, component as part, sum(per_jar order by per_jar) as per_kit
from raw.bill_of_materials
where left_out is null and sku in (select sku from staging.products) and component in (select sku from staging.products)
group by all
having per_kit > 0
order by sku, part
