/*
name = "component_rows_agree"
level = "critical"
expect_column_values_to_be_between = { column = "different", max_value = 1 }
column = "component"
problem = "the rows of {component} differ in {term}: {texts}."
remedy = "Give it once, or alike in all of them. Only the stock of a component's rows adds up."
*/
-- The batches of a component may have names and costs of their own.
with terms as (
    unpivot (
        select source_row, component, columns(
            '^(min_order|order_multiple|lead_time_weeks|order_cost|holding_cost|return_rate|return_lag_weeks|safety_stock|supplier|unit)$'
        )::varchar
        from raw.components
        where left_out is null and component is not null
    ) on columns(* exclude (source_row, component)) into name term value text
),

by_value as (
    select component, term, min(source_row) as first_row, regexp_replace(min(text), '\.0$', '') as shown
    from terms
    group by component, term, lower(text)
)

select max(first_row) as source_row, component, term, count(*) as different, list(shown order by first_row) as texts
from by_value
group by component, term
having different > 1
order by term;

/*
name = "component_unlike_products"
level = "warning"
expect_column_values_to_be_null = { column = "sku" }
column = "component"
problem = "{component} is bought, but differs from the product {sku} only in its case or its leading zeros."
remedy = "If it is that product, spell it alike in bill_of_materials, so that it is filled."
*/
select source_row, component, sku
from components join staging.products on ltrim(lower(component), '0') = ltrim(lower(sku), '0');

/*
name = "component_in_use"
level = "warning"
expect_column_values_to_not_be_null = { column = "bill_row" }
column = "component"
problem = "{component} is in no row of bill_of_materials, so none is ordered."
remedy = "Add the products that use it."
*/
select
    source_row,
    component,
    (select min(bill.source_row) from raw.bill_of_materials as bill where bill.component = components.component) as bill_row
from components;

/*
name = "component_stock_not_negative"
level = "warning"
expect_column_values_to_be_between = { column = "counted", min_value = 0 }
column = "stock"
problem = "{stock_text} is below zero, and {component} is planned from a stock of {stock:,.12g}."
remedy = "Count it again."
*/
select source_row, component, stock_text, staged.stock, given.stock as counted
from raw.components as given
join staging.components as staged using (component)
where left_out is null;

/*
name = "components_refreshed"
level = "warning"
expect_column_values_to_be_between = { column = "unmoved_share", max_value = 0.75 }
problem = """the components look stale: {unmoved:,} of the {components:,} that were to be used or delivered are \
    counted as in the plan from {previous_week}. Too few may be ordered."""
remedy = "Count them again."
*/
-- The components that were to be used or delivered since the previous plan.
with projected as (
    select
        component,
        min(week) as previous_week,
        arg_min(opening_stock, week) as before,
        greatest(arg_max(closing_stock, week), 0) as projected
    from previous_components
    group by component
)

select
    min(previous_week) as previous_week,
    count(*) as components,
    count_if(stock = before)::bigint as unmoved,
    avg((stock = before)::integer) as unmoved_share
from projected join staging.components using (component)
where abs(projected - before) > 1e-6
having count(*) > 0;

/*
name = "purchases_placed"
level = "warning"
expect_column_values_to_be_between = { column = "share_placed", min_value = 0.5 }
column = "component"
problem = """{quantity:,.0f} of {component} were to be ordered in {week}, for {arrival_week}, but \
    component_receipts has no such order."""
remedy = "If it was placed, add it there, or it is ordered twice."
*/
-- The orders that were to be placed and cannot have arrived yet, beside what is newly on its way.
with due as (
    select component, min(week) as week, min(arrival_week) as arrival_week, sum(quantity) as quantity
    from previous_orders, raw.settings
    where arrival_week >= first_week
    group by component
),

newly_coming as (
    select component, sum(quantity) as coming
    from (
        select component, week, quantity from staging.component_receipts
        union all select component, week, -quantity from previous_receipts
    ), raw.settings
    where week >= first_week
    group by component
)

select source_row, due.*, coalesce(coming, 0) / quantity as share_placed
from due
join components using (component)
left join newly_coming using (component);

/*
name = "lead_time_within_plan"
level = "warning"
expect_column_pair_values_a_to_be_greater_than_b = { column_A = "plan_weeks", column_B = "lead_time_weeks" }
column = "lead_time_weeks"
problem = """an order of {component} takes {lead_time_weeks:g} weeks, and the plan has only {plan_weeks}. Its orders \
    rest on the average demand of those weeks."""
remedy = "To order it for planned fills, raise tail_weeks."
*/
select source_row, component, lead_time_weeks, horizon_weeks + tail_weeks as plan_weeks
from components, raw.settings;
