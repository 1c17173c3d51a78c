-- Observed: 1 for a product with a unit cost.
select source_row, sku, (unit_cost_text is not null)::integer as observed
from raw.products
where left_out is null and sku is not null
