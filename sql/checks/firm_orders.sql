/*
name = "firm_order_has_one_site"
level = "critical"
expect_column_values_to_be_between = { column = "sites", max_value = 1 }
column = "site"
problem = "{sku} is ordered on {sites} sites in {week}, but a fill is one job."
remedy = "Keep one site."
*/
select min(source_row) as source_row, sku, week, count(distinct site) as sites
from raw.firm_orders
where left_out is null and sku is not null and week is not null
group by sku, week;

/*
name = "firm_order_has_a_site"
level = "critical"
needs = ["products", "sites"]
expect_column_values_to_be_between = { column = "allowed_sites", min_value = 1 }
column = "sku"
problem = """{sku} may not be filled at any site that the order allows, because of an excluded allergen or a rate \
    of 0."""
remedy = "Change the site or the rule, or remove the order."
*/
select source_row, orders.sku, count(allowed.site) as allowed_sites
from raw.firm_orders as orders
semi join staging.products using (sku)
left join allowed on allowed.sku = orders.sku and allowed.site = coalesce(orders.site, allowed.site)
where left_out is null
    and quantity > 0
    and exists (from staging.sites)
    and (orders.site is null or orders.site in (select site from staging.sites))
group by all;

/*
name = "firm_order_in_plan"
level = "warning"
expect_column_pair_values_a_to_be_greater_than_b = { column_A = "last_week", column_B = "week", or_equal = true }
column = "week"
problem = "{week_text} is after the plan's last week, so the order for {sku} is left out."
remedy = "Correct the week, or raise horizon_weeks."
*/
select source_row, week_header, week_text, sku, week, last_plan_week as last_week
from raw.firm_orders, raw.settings
where left_out is null;

/*
name = "firm_order_site_open"
level = "alert"
needs = ["products", "sites"]
expect_column_values_to_be_between = { column = "open_sites", min_value = 1 }
column = "week"
problem = "{sku} can only go to a site that is closed in {week}, where it is planned as overtime."
remedy = "Change the order's site or week, or give the site hours."
*/
select source_row, week_header, orders.sku, orders.week, count_if(coalesce(hours, hours_per_week) > 0) as open_sites
from raw.firm_orders as orders
join allowed on allowed.sku = orders.sku and allowed.site = coalesce(orders.site, allowed.site)
join staging.sites on sites.site = allowed.site
left join staging.calendar on calendar.site = allowed.site and calendar.week = orders.week
where left_out is null and quantity > 0 and orders.week is not null
group by all;

/*
name = "firm_order_is_a_lot"
level = "warning"
needs = ["products"]
expect_column_values_to_be_between = { column = "faulty_weeks", max_value = 0 }
column = "quantity"
problem = """{jars:,} of {sku} in {week} breaks its {rule} of {rule_value:,}, and is planned as ordered. Its orders \
    break a lot rule in {faulty_weeks:,} week(s)."""
remedy = "Order {allowed:,} in that week, or change its lot rules."
*/
-- Grain: one product, with its first fault. The rows of a week are one fill.
with fills as (
    select
        sku, week, min(source_row) as source_row, arg_min(week_header, source_row) as week_header,
        -- What is left of a begun order is no lot. A table of open quantities alone may hold any such.
        bool_or(done > 0 or (still_open is not null and coalesce(open_quantity, done_quantity) is null)) as is_rest
    from raw.firm_orders semi join (
        select week from raw.weeks, raw.settings where week_index < horizon_weeks + tail_weeks
    ) using (week)
    where left_out is null
    group by sku, week
),

judged as (
    select
        fills.*,
        quantity as jars,
        case
            when quantity > max_lot then {'rule': 'max_lot', 'rule_value': max_lot}
            when is_rest then null
            when quantity < min_lot then {'rule': 'min_lot', 'rule_value': min_lot}
            when quantity % lot_multiple > 0 then {'rule': 'lot_multiple', 'rule_value': lot_multiple}
        end as broken,
        least(
            greatest(smallest_lot, (quantity + lot_multiple - 1) // lot_multiple * lot_multiple),
            max_lot // lot_multiple * lot_multiple
        ) as allowed
    from fills join staging.firm_orders using (sku, week) join products using (sku)
    where quantity > 0
)

select source_row, week_header, sku, week, jars, broken.*, allowed, count(broken) over (partition by sku) as faulty_weeks
from judged
qualify row_number() over (partition by sku order by broken is null, week) = 1;

/*
name = "firm_orders_leave_room"
level = "alert"
needs = ["forecast"]
expect_column_values_to_be_between = { column = "share", max_value = 0.5 }
problem = """{fills:,} fills that a plan had left open are fixed as firm orders, which is {share:.0%} of the \
    demand after the frozen weeks."""
remedy = """Keep only the rows to fix, or give back a new workbook with all its rows, and pin those. If all are \
    meant, add phase to tables.firm_orders.ignore."""
setting = "tables.firm_orders.ignore"
*/
-- The unpinned jars that are copied from a plan's open weeks, as a share of the demand there.
with open_weeks as (
    select week from raw.weeks, raw.settings where week_index >= frozen_weeks and week_index < horizon_weeks
)

select
    count(*) as fills,
    sum(quantity) / (select nullif(sum(quantity), 0) from staging.forecast semi join open_weeks using (week)) as share
from raw.firm_orders semi join open_weeks using (week)
where left_out is null and phase = 'planned' and pin is null
    and (sku in (select sku from staging.forecast) or (select missing_forecast from raw.settings) = 'zero')
having count(*) > 2;

/*
name = "firm_orders_current"
level = "alert"
expect_column_values_to_be_between = { column = "current_rows", min_value = 1 }
problem = """this is a leftover: its last order is for {last_week}, and the plan starts in {first_week}. The \
    frozen weeks are taken from the previous plan."""
remedy = "Remove the table, or check that its export still runs."
*/
select first_week, max(week) as last_week, count_if(left_out is distinct from 'past') as current_rows
from raw.firm_orders, raw.settings
where left_out is distinct from 'total'
group by first_week;
