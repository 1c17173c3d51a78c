/*
name = "forecast_current"
level = "critical"
expect_column_values_to_be_between = { column = "rows_to_plan", min_value = 1 }
problem = """the forecast is stale or empty: it has nothing to plan for {first_week} or later, and its last week \
    is {last_week}."""
remedy = "Export a new one, or plan from an earlier week with --week."
*/
select
    (select first_week from raw.settings) as first_week,
    coalesce(max(week), 'none') as last_week,
    count(*) filter (left_out is null or left_out = 'not planned') as rows_to_plan
from raw.forecast;

/*
name = "forecast_is_weekly"
level = "critical"
expect_column_values_to_be_between = { column = "monthly_dates", max_value = 2 }
column = "week"
problem = "{week_text} and the other dates are a month apart, so each month would be sold in one week."
remedy = 'Set tables.forecast.period = "months" to spread each over its days.'
setting = "tables.forecast.period"
*/
from month_ends('raw.forecast');

/*
name = "forecast_within_limit"
level = "critical"
expect_column_pair_values_a_to_be_greater_than_b = { column_A = "last_week", column_B = "week", or_equal = true }
column = "week"
problem = "{week_text} is past the limit of 520 weeks ahead."
remedy = "Correct the week, or remove it."
*/
select min(source_row) as source_row, week_header, week_text, week, (select max(week) from raw.weeks) as last_week
from raw.forecast
where left_out is null and week is not null
group by week_header, week_text, week;

/*
name = "demand_within_limit"
level = "critical"
expect_column_values_to_be_between = { column = "jars", max_value = 1_000_000_000 }
problem = "the rows of {sku} add up to {jars:,} jars, above the limit of 1,000,000,000."
remedy = "Correct them."
*/
-- Each product's largest week, once days and warehouses are added up.
select sku, max(quantity) as jars from staging.forecast group by sku order by sku;

/*
name = "forecast_covers_sales"
level = "alert"
needs = ["sales_history"]
expect_column_values_to_be_between = { column = "products", max_value = 0 }
problem = """{products:,} product(s) still sell, together about {jars:,.0f} jars a week, but their forecast is \
    missing or 0, so nothing is planned for that: {skus}."""
remedy = """Add their forecast. Or leave them out of it and set missing_forecast = "own", to have it made from their \
    sales. If one is no longer sold, give it a last_sale_week."""
*/
select count(*) as products, greatest(sum(weekly_sales), 1) as jars, list(sku order by weekly_sales desc, sku) as skus
from staging.unforecast
having products > 0;

/*
name = "forecast_covers_horizon"
level = "warning"
expect_column_pair_values_a_to_be_greater_than_b = { column_A = "weeks", column_B = "horizon_weeks", or_equal = true }
problem = """the forecast is short: it ends in {last_week}, after {weeks} of the {horizon_weeks} weeks to plan. \
    Later weeks get the mean of its last four."""
remedy = 'Extend it, or set demand_after_forecast = "zero" for no demand then, or "mean" if that is right.'
setting = "demand_after_forecast"
*/
select max(week) as last_week, count(distinct week) as weeks, horizon_weeks
from staging.forecast, raw.settings
where demand_after_forecast is null
group by horizon_weeks;

/*
name = "forecast_has_every_week"
level = "warning"
expect_column_values_to_be_between = { column = "missing_weeks", max_value = 0 }
problem = "{missing_weeks} week(s) from {week} on are missing, so nothing is sold then."
remedy = """Add their rows, with 0 if that is right. For an order book, set demand_after_forecast = "zero". For \
    months, set tables.forecast.period = "months"."""
setting = "demand_after_forecast"
*/
-- Each run of weeks without any row, before the forecast's last week.
-- A table with no demand after it is an order book, whose gaps are real.
with missing as (
    select week, week_index - row_number() over (order by week) as run
    from raw.weeks
    anti join raw.forecast using (week)
    where week < (select max(week) from staging.forecast)
        and (select demand_after_forecast from raw.settings) is distinct from 'zero'
)

select min(week) as week, count(*) as missing_weeks
from missing
group by run
order by week;

/*
name = "days_or_weeks"
level = "warning"
expect_column_values_to_be_between = { column = "day_rows", max_value = 0 }
column = "week"
problem = "{sku} has a row for all of {week} and one for a day in it, and they are added up."
remedy = "Remove one if they overlap."
*/
-- The weeks that have a row of their own, and further rows.
select min(source_row) as source_row, sku, week, count(*) filter (period <> week) as day_rows
from raw.forecast, raw.settings
where left_out is null
    and sku is not null
    and if(period like '%W%', period = week, period >= (first_monday - 1)::varchar)  -- and not overdue
group by sku, week, part
having bool_or(period = week) and count(*) > 1;

/*
name = "forecast_refreshed"
level = "warning"
expect_column_values_to_be_between = { column = "new_or_changed", min_value = 1 }
problem = "the forecast may be stale: it is just what the run of {previous_week} had."
remedy = "Check that its export still runs."
*/
select
    (select min(week) from previous_forecast) as previous_week,
    (select count(*) from compared_forecast where now <> before)
    + (select count(*) from staging.forecast anti join previous_forecast using (week)) as new_or_changed
from raw.settings
where previous_week < first_week;

/*
name = "forecast_total_steady"
level = "warning"
expect_column_pair_values_a_to_be_greater_than_b = { column_A = "allowed", column_B = "change", or_equal = true }
problem = """the total jumped from {before:,} to {now:,} jars since the last run, over the {weeks} weeks that both \
    cover."""
remedy = "Check the export, or raise forecast_jump."
setting = "forecast_jump"
*/
with totals as (
    select sum(before)::bigint as before, sum(now)::bigint as now, count(distinct week) as weeks
    from compared_forecast
)

select totals.*, abs(now - before) as change, forecast_jump * before as allowed
from totals, raw.settings
where weeks > 0;

/*
name = "successor_forecast_once"
level = "warning"
expect_column_values_to_be_between = { column = "jars", max_value = 0 }
problem = "{old} has a forecast of {jars:,} jars from {week} on, after its last week. It is added to that of {sku}."
remedy = "If both are the same demand, keep it under one code."
*/
select successor.sku, successor.replaces as old, min(week) as week, sum(before.quantity)::bigint as jars
from staging.products as successor
join staging.products as replaced on replaced.sku = successor.replaces
join staging.forecast as before on before.sku = replaced.sku
semi join (from staging.forecast where quantity > 0) as own on (own.sku, own.week) = (successor.sku, before.week)
where week > replaced.last_sale_week and before.quantity > 0
group by all
order by all;
