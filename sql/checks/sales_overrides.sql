/*
name = "sales_override_past"
level = "warning"
expect_column_pair_values_a_to_be_greater_than_b = { column_A = "first_week", column_B = "week" }
column = "week"
problem = "{week_text} has no sales yet, so the row is left out."
remedy = "To change the demand of a coming week, put it in forecast_overrides."
*/
select source_row, week_header, week_text, week, first_week
from raw.sales_overrides, raw.settings
where left_out is null or left_out = 'not past';

/*
name = "sales_overrides_have_sales"
level = "warning"
expect_table_row_count_to_be_between = { min_value = 1 }
problem = "it is not used, as there are no past sales to correct."
remedy = "Add a sales_history table, or remove this one."
*/
select sku from staging.sales_history limit 1;
