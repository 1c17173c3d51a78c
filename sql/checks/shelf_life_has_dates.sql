-- Observed: the rows of stock with a date, if any product needs shelf life to be sold.
select count(best_before) as observed
from raw.inventory
having exists (from staging.products where min_shelf_life_weeks > 0)
