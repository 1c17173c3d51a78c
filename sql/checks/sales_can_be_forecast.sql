-- Observed: without a forecast, 1 if a stocked shelf has sold anything, and the last week of sales ended at most four weeks ago.
select
    first_week,
    coalesce(sold, 'none') as last_week,
    coalesce(sold >= strftime(first_monday - 7 * 5, '%G-W%V'), false)::integer as observed
from (select if(bool_or(quantity > 0 and in_stock), max(week), null) as sold from staging.sales_history), without_forecast
