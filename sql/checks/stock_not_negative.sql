-- Observed: the stock in each row.
select source_row, sku, quantity_text, staged.quantity as stock, given.quantity as observed
from raw.inventory as given
join staging.inventory as staged using (sku)
where left_out is null
