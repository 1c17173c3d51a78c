-- Observed: the share of the dated stock that has too little shelf life to be sold in the first week.
select
    max(products.min_shelf_life_weeks) as weeks,
    sum(quantity)::bigint as dated,
    sum(quantity) filter (best_before - first_monday < 6 + 7 * products.min_shelf_life_weeks::double)::bigint as unsellable,
    unsellable / dated as observed
from staging.batches join staging.products using (sku), raw.settings
where products.min_shelf_life_weeks >= 7  -- Less would hardly be days.
