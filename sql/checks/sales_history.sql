/*
name = "sales_can_be_forecast"
level = "critical"
expect_column_pair_values_a_to_be_greater_than_b = { column_A = "sold_until", column_B = "needed_until", or_equal = true }
problem = """there is no forecast table, and the sales are too stale or empty to make one from: the last week with \
    any before {first_week} is {last_week}."""
remedy = "Export the sales up to last week, add a forecast table, or plan from an earlier week with --week."
*/
-- The sales may end at most four weeks before the plan, and a stocked shelf must have sold something.
select
    first_week,
    coalesce(sold, 'none') as last_week,
    coalesce(sold, '') as sold_until,
    strftime(first_monday - 7 * 5, '%G-W%V') as needed_until
from (select if(bool_or(quantity > 0 and in_stock), max(week), null) as sold from staging.sales_history), without_forecast;

/*
name = "sales_are_weekly"
level = "critical"
expect_column_values_to_be_between = { column = "monthly_dates", max_value = 2 }
column = "week"
problem = """{week_text} and the dates after it are a month apart, so each month would count as sold in one week, \
    and buffers and forecasts would be wrong."""
remedy = "Export the sales by week or by day. If nothing was sold in between, give those weeks a row with 0."
*/
-- Dates are monthly if each is the first of its month, or each the last. So are six or more weeks
-- in a row that lie a month apart, with no row for any product between them.
with weeks as (
    select week, min(source_row) as source_row, arg_min(week_text, (source_row, period)) as week_text
    from raw.sales_history
    where week is not null
    group by week
),

gaps as (
    select *, strptime(week || '-1', '%G-W%V-%u')::date as monday, monday - lag(monday) over (order by week) as days
    from weeks
),

runs as (select *, count(*) filter (days not in (28, 35)) over (order by week) as run from gaps),

monthly as (
    from month_ends('raw.sales_history')
    union all
    select arg_min(source_row, week), arg_min(week_text, week), count(*) from runs group by run having count(*) >= 6
)

from monthly order by monthly_dates desc, source_row limit 1;

/*
name = "sales_match_forecast"
level = "alert"
needs = ["forecast"]
expect_column_values_to_be_between = { column = "ratio", min_value = 0.25, max_value = 4 }
problem = "the last weeks sold {sales:,.0f} jars a week, but the forecast is {forecast:,.0f}."
remedy = "Buffers are learnt from the sales: see that both tables count jars, of the same customers."
*/
-- The last quarter's weekly sales and the coming quarter's forecast, of products that have both, and that
-- neither start nor end.
-- Fewer than eight weeks of sales set no buffer.
with recent as (
    select * from staging.sales_history, raw.settings where week >= strftime(first_monday - 7 * 13, '%G-W%V')
),

sold as (
    select sku, sum(quantity) / (select count(distinct week) from recent) as sales from recent group by sku
),

coming as (
    select sku, avg(quantity) as forecast
    from staging.forecast, raw.settings
    where week < strftime(first_monday + 7 * 13, '%G-W%V')
    group by sku
)

select sum(sales) as sales, sum(forecast) as forecast, sum(sales) / sum(forecast) as ratio
from sold join coming using (sku)
where sku in (select sku from lives where sold_from < (select min(week) from recent) and sold_until = '9999')
    and forecast > 0 and (select count(distinct week) from recent) >= 8
having count(*) > 0;

/*
name = "sales_current"
level = "warning"
expect_column_pair_values_to_be_equal = { column_A = "last_week", column_B = "week_before" }
problem = """the sales are stale or empty: the last week with any before {first_week} is {last_week}, so the \
    buffers, and the forecast if none is given, are made without last week's."""
remedy = "Check that their export still runs."
*/
select first_week, coalesce(sold, 'none') as last_week, week_before
from (select max(week) as sold from staging.sales_history), raw.settings;

/*
name = "sales_has_every_week"
level = "warning"
expect_column_values_to_be_between = { column = "rows_given", min_value = 1 }
problem = """{week} has no row at all, so it counts as no sales, for the buffers and for the forecast if none is \
    given."""
remedy = "Add its rows, with 0 if need be."
*/
-- The last 13 weeks, as far as they lie between the table's first and last.
with recent as (
    select strftime(first_monday - 7 * age::integer, '%G-W%V') as week from raw.settings, range(1, 14) as ages(age)
)

select week, (select count(*) from raw.sales_history as given where given.week = recent.week) as rows_given
from recent, (select min(week) as first_sold, max(week) as last_sold from staging.sales_history)
where week between first_sold and last_sold
order by week;
