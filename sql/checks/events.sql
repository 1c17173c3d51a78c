/*
name = "events_agree"
level = "critical"
expect_column_values_to_be_between = { column = "versions", max_value = 1 }
problem = "{event} is in {week} with another discount or factor than row {other_row} gives it."
remedy = "A week has one of each: make them agree, or give the two events different names."
*/
-- Grain: one row that shares a week with another, with the first such week in which they disagree.
with weeks as (
    select
        min(source_row) as other_row,
        arg_min((coalesce(discount, 0), factor), source_row) as first_version,
        week, event, sku
    from raw.events
    where left_out is null
    group by week, event, sku
    having count(*) > 1
)

select source_row, events.event, events.week, other_row, 1 + ((coalesce(discount, 0), factor) is distinct from first_version)::int as versions
from raw.events
join weeks on (events.week, events.event) = (weeks.week, weeks.event) and events.sku is not distinct from weeks.sku
where left_out is null
qualify row_number() over (partition by source_row order by versions desc, events.week) = 1;

/*
name = "factor_is_a_multiple"
level = "critical"
only_with = ["factor"]
expect_column_values_to_not_match_regex = { column = "factor_text", regex = '^\+' }
column = "factor"
problem = "{factor_text} looks like an increase, but a factor multiplies the demand."
remedy = "For half as much again, write 1.5 or 150%."
*/
select distinct source_row, factor_text from raw.events where left_out is null;

/*
name = "factor_likely"
level = "warning"
only_with = ["factor"]
expect_column_values_to_be_between = { column = "factor", max_value = 20, strict_max = true }
column = "factor"
problem = "{factor_text} makes the demand {factor:g} times as high."
remedy = "If it is in per cent, write 1.5 or 150% for half as much again."
*/
select distinct source_row, factor_text, factor from raw.events where left_out is null;

/*
name = "discount_likely"
level = "warning"
only_with = ["discount"]
expect_column_values_to_be_between = { column = "discount", max_value = 0.9 }
column = "discount"
problem = "{discount_text} takes {discount:.0%} off the price."
remedy = "For a fifth off, write 0.2 or 20%."
*/
select distinct source_row, discount_text, discount from raw.events where left_out is null;
