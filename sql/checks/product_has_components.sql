-- Observed: a product's rows in bill_of_materials, if that has any.
select products.source_row, sku, count(bill.source_row) as observed
from products
left join raw.bill_of_materials as bill using (sku)
where exists (from staging.bill_of_materials)
group by all
