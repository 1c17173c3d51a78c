-- Observed: the jars by which the stock exceeds twice the room for it.
select max_stock, sum(quantity)::bigint as stock, stock - 2 * max_stock as observed
from staging.inventory, raw.settings
group by max_stock
