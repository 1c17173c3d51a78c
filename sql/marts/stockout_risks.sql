-- Grain: one product at risk in the frozen weeks.
select risks.* exclude (week_index), week
from solved.risks join solved.weeks using (week_index)
order by expected_lost_sales desc, sku
