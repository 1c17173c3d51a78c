/*
name = "fills_done_past"
level = "warning"
expect_column_pair_values_a_to_be_greater_than_b = { column_A = "first_week", column_B = "week" }
column = "week"
problem = "{week_text} is not over yet, so the row is left out. The plan starts from the stock before that week."
remedy = "Give the week in which the jars were really filled. Next week's run will count the row."
*/
select source_row, week_header, week_text, week, first_week
from raw.fills_done, raw.settings
where left_out is null or left_out = 'not past';
