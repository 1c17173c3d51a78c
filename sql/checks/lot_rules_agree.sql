-- Observed: the jars between a product's smallest lot and its largest.
select source_row, sku, min_lot, max_lot, lot_multiple, smallest_lot, max_lot - smallest_lot as observed
from products
where max_lot is not null
