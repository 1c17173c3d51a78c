-- Grain: one product, if there is a history.
from solved.buffer_reasons order by sku
