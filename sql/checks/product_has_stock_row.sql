-- Observed: a product's rows in inventory.
select products.source_row, sku, count(inventory.source_row) as observed
from products
left join raw.inventory using (sku)
group by all
