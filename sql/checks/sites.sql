/*
name = "has_sites"
level = "critical"
expect_table_row_count_to_be_between = { min_value = 1 }
problem = "there is no site."
remedy = "Add one."
*/
select site from raw.sites where left_out is null;

/*
name = "speed_is_a_factor"
level = "warning"
expect_column_values_to_be_between = { column = "speed", max_value = 20 }
column = "speed"
problem = "{speed_text} makes {site} fill {speed:g} times as fast as the products' rates."
remedy = "For a site that is 15% faster, write 1.15 or 115%."
*/
select source_row, site, speed_text, speed from raw.sites where left_out is null;

/*
name = "excluded_allergen_in_use"
level = "warning"
needs = ["products"]
expect_column_values_to_be_between = { column = "products", min_value = 1 }
column = "excluded_allergens"
problem = "no product has {allergen}, so it keeps nothing away from {site}."
remedy = "Spell it as products does, where the nearest is {nearest}."
*/
with excluded as (
    select source_row, site, unnest(string_split(excluded_allergens, '|')) as allergen
    from raw.sites
    where excluded_allergens <> ''
)

select
    excluded.source_row,
    site,
    excluded.allergen,
    coalesce(arg_min(used.allergen, levenshtein(used.allergen, excluded.allergen)), 'none') as nearest,
    coalesce(max(used.products) filter (used.allergen = excluded.allergen), 0) as products
from excluded
left join allergens as used on true
group by all;

/*
name = "min_hours_within_hours"
level = "critical"
only_with = ["min_hours_per_week"]
expect_column_pair_values_a_to_be_greater_than_b = { column_A = "hours_per_week", column_B = "min_hours_per_week", or_equal = true }
column = "min_hours_per_week"
problem = "{min_hours_per_week_text} is more than the {hours_per_week:g} hours that {site} has in a week."
remedy = "Lower it, or raise hours_per_week."
*/
select source_row, site, min_hours_per_week_text, hours_per_week, min_hours_per_week
from raw.sites
where left_out is null;

/*
name = "min_hours_have_work"
level = "warning"
needs = ["products", "forecast"]
only_with = ["min_hours_per_week"]
expect_column_pair_values_a_to_be_greater_than_b = { column_A = "work", column_B = "minimum", or_equal = true }
problem = """the minimums add up to {minimum:,.1f} hours a week, but the forecast takes {work:,.1f} hours of \
    filling at most, and nothing is filled just to make work."""
remedy = "Lower min_hours_per_week, or find the sites other work."
*/
-- The work is the most that the forecast can take: as if all were filled at the slowest sites.
with slowest as (select sku, min(rate) as rate from allowed group by sku),

given as (
    select sku, week, quantity from staging.forecast
    union all
    select sku, week, quantity from staging.forecast_overrides
    union all
    select sku, week, quantity from staging.customer_orders
),

-- What fillplan forecasts itself is not known yet.
demand as (
    select sum(quantity / rate) / count(distinct week) filter (week in (select week from staging.forecast)) as work
    from given join slowest using (sku), raw.settings
    where week <= last_plan_week and not exists (from staging.products anti join staging.forecast using (sku))
        and not exists (from staging.kits)  -- Nor is what kits take.
)

select minimum, work
from demand, (select sum(min_hours_per_week) as minimum from staging.sites where min_hours_per_week <= hours_per_week);

/*
name = "extra_hours_on_top"
level = "warning"
only_with = ["extra_hours"]
expect_column_pair_values_a_to_be_greater_than_b = { column_A = "hours_per_week", column_B = "extra_hours", or_equal = true }
column = "extra_hours"
problem = """{extra_hours_text} comes on top of the {hours_per_week:g} hours of {site}, so it may work {most:g} in \
    a week."""
remedy = "Give only the hours that it can add."
*/
-- More extra hours than usual ones suggest that their total was given.
select source_row, site, extra_hours_text, extra_hours, hours_per_week, hours_per_week + extra_hours as most
from raw.sites
where left_out is null and hours_per_week > 0;

/*
name = "extra_hours_priced"
level = "warning"
only_with = ["extra_hours"]
expect_column_values_to_not_be_null = { column = "extra_hour_cost_text" }
column = "extra_hours"
problem = "the extra hours of {site} have no extra_hour_cost, so the plan takes them as freely as regular ones."
remedy = "Fill it in, with 0 if that is right."
*/
select source_row, site, extra_hour_cost_text
from raw.sites
where left_out is null and extra_hours > 0;

/*
name = "extra_hours_offered"
level = "warning"
only_with = ["extra_hour_cost", "extra_notice_weeks"]
expect_column_values_to_not_be_null = { column = "extra_hours_text" }
problem = "{site} has a price or a notice for extra hours, but no extra_hours, so none are planned."
remedy = "Fill them in, with 0 if that is right."
*/
select source_row, site, extra_hours_text
from raw.sites
where left_out is null and (extra_hour_cost > 0 or extra_notice_weeks > 0);

/*
name = "extra_notice_in_horizon"
level = "warning"
only_with = ["extra_notice_weeks"]
expect_column_pair_values_a_to_be_greater_than_b = { column_A = "horizon_weeks", column_B = "extra_notice_weeks" }
column = "extra_notice_weeks"
problem = """with a notice of {extra_notice_weeks} weeks, {site} can work no extra hour in the {horizon_weeks} \
    weeks to plan."""
remedy = "If it is in days, write it in weeks."
*/
select source_row, site, sites.extra_notice_weeks, horizon_weeks
from staging.sites join raw.sites as given using (site), raw.settings
where sites.extra_hours > 0;

/*
name = "extra_hours_agreed"
level = "alert"
only_with = ["extra_hours"]
expect_column_values_to_be_between = { column = "spare_hours", min_value = 0 }
problem = """the last plan counted on {hours:g} extra hours at {site} in {week}. It is now too late to ask, and \
    calendar does not have them, so the plan does without, or has overtime if the week is frozen."""
remedy = "If they were agreed, give that week {calendar_hours:g} hours in calendar, and run again."
*/
-- The extra hours that the previous plan counted on, where it is too late to ask for them.
-- A closed site has its own warnings. Outside the frozen weeks, a quarter of an hour does not matter.
select
    site, week, asked.hours, calendar_hours,
    round(coalesce(calendar.hours, hours_per_week) - calendar_hours, 6) as spare_hours
from previous_extra_hours as asked
join staging.sites using (site)
join raw.weeks using (week)
left join staging.calendar using (site, week)
where week_index < extra_notice_weeks and coalesce(calendar.hours, hours_per_week) > 0
    and (week_index < (select frozen_weeks from raw.settings) or spare_hours < -0.25)
order by week, site;
