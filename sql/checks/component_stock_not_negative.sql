-- Observed: the stock in each row.
select source_row, component, stock_text, stock as observed
from raw.components
where left_out is null
