-- Grain: one component of one planned product.
select sku, component, min(per_jar) as per_jar
from raw.bill_of_materials
semi join staging.products using (sku)
semi join staging.components using (component)
where left_out is null and per_jar > 0
group by sku, component
order by sku, component
