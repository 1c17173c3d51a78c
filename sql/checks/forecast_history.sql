/*
name = "forecast_history_is_weekly"
level = "critical"
expect_column_values_to_be_between = { column = "monthly_dates", max_value = 2 }
column = "week"
problem = """{week_text} and the other dates are a month apart, so each month's forecast would be compared with \
    one week's sales."""
remedy = "Divide the months over their weeks, written as 2026-W35."
*/
from month_ends('raw.forecast_history');

/*
name = "forecast_history_has_sales"
level = "warning"
expect_table_row_count_to_be_between = { min_value = 1 }
problem = "it is not used, as there are no past sales to compare it with."
remedy = "Add a sales_history table, or remove this one."
*/
select sku from staging.sales_history limit 1;
