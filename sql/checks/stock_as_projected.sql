-- Observed: the jars by which a stock is further from the projection than sales can explain.
-- A few jars are no news, nor is a small share of a large stock.
select
    source_row,
    stock_since.*,
    abs(now - expected) - greatest(stock_jump * greatest(demand, 10), greatest(now, expected) / 4) as observed
from stock_since
join (select sku, min(source_row) as source_row from raw.inventory group by sku) using (sku), raw.settings
where (select observed from unmoved_stock) <= 0.75  -- Else it is reported as stale.
