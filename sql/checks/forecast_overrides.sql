/*
name = "override_is_a_total"
level = "critical"
expect_column_values_to_not_match_regex = { column = "quantity_text", regex = '^\+' }
column = "quantity"
problem = "{quantity_text} looks like an increase, but an override takes the place of the forecast."
remedy = "Write the whole week's demand, or add an extra order to customer_orders."
*/
select source_row, week_header, quantity_text from raw.forecast_overrides where left_out is null;

/*
name = "override_in_life"
level = "warning"
expect_column_values_to_be_in_set = { column = "is_within", value_set = [true] }
column = "week"
problem = "{sku} is not on sale in {week}, so this override is left out."
remedy = "Correct the week or the product, or the product's first_sale_week or last_sale_week."
*/
select overrides.source_row, week_header, sku, week, week between sold_from and sold_until as is_within
from raw.forecast_overrides as overrides join lives using (sku)
where left_out is null and quantity > 0
order by week;
