-- Observed: the rows of sales that past forecasts can be compared with.
select count(*) as observed from staging.sales_history
