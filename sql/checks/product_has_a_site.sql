-- Observed: the sites that may fill a product.
select source_row, sku, count(site) as observed
from products
left join allowed using (sku)
group by all
