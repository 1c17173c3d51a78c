/*
name = "stock_within_limit"
level = "critical"
expect_column_values_to_be_between = { column = "jars", max_value = 1_000_000_000 }
problem = "the rows of {sku} add up to {jars:,} jars, above the limit of 1,000,000,000."
remedy = "Correct them."
*/
select sku, quantity as jars from staging.inventory order by sku;

/*
name = "stock_not_negative"
level = "warning"
expect_column_values_to_be_between = { column = "counted", min_value = 0 }
column = "quantity"
problem = "{quantity_text} is below zero, and {sku} is planned from a stock of {stock}."
remedy = "Count it again."
*/
select source_row, sku, quantity_text, staged.quantity as stock, given.quantity as counted
from raw.inventory as given
join staging.inventory as staged using (sku)
where left_out is null;

/*
name = "shelf_life_has_dates"
level = "warning"
needs = ["products"]
only_with = ["min_shelf_life_weeks"]
expect_column_values_to_be_between = { column = "dated_rows", min_value = 1 }
problem = "min_shelf_life_weeks does nothing, as no stock has a date and its products have no shelf_life_weeks."
remedy = "Add a column best_before here or shelf_life_weeks in products, or remove min_shelf_life_weeks."
*/
select count(best_before) as dated_rows
from raw.inventory
having exists (from staging.products where min_shelf_life_weeks > 0)
    and not exists (from staging.products where min_shelf_life_weeks > 0 and shelf_life_weeks is not null);

/*
name = "stock_released_in_plan"
level = "warning"
only_with = ["sellable_from"]
expect_column_pair_values_a_to_be_greater_than_b = { column_A = "last_week", column_B = "sellable_from", or_equal = true }
column = "sellable_from"
problem = "{sellable_from_text} is after the plan's last week, {last_week}, so this stock of {sku} is never sold."
remedy = "Correct it, or leave it empty if the jars can be sold now."
*/
select source_row, sku, sellable_from, sellable_from_text, last_plan_week as last_week
from raw.inventory, raw.settings
where left_out is null and quantity > 0 and sellable_from is not null;

/*
name = "stock_released_in_date"
level = "warning"
only_with = ["sellable_from"]
expect_column_values_to_be_between = { column = "spare_days", min_value = 0 }
column = "sellable_from"
problem = """this stock of {sku} is never sold: it counts from {release_week}, and its best_before of \
    {best_before_text} leaves no whole week from then, with a min_shelf_life_weeks of {min_shelf_life_weeks}."""
remedy = "Correct one of the dates, or write the jars off."
*/
select
    source_row,
    sku,
    sellable_from as release_week,
    best_before_text,
    min_shelf_life_weeks,
    try_cast(best_before as date) - strptime(sellable_from || '-7', '%G-W%V-%u')::date - 7 * min_shelf_life_weeks as spare_days
from raw.inventory join staging.products using (sku), (select first_week, last_plan_week from raw.settings)
where left_out is null and quantity > 0 and best_before is not null
    and sellable_from > first_week and sellable_from <= last_plan_week;

/*
name = "shelf_life_leaves_stock"
level = "alert"
needs = ["products"]
only_with = ["min_shelf_life_weeks"]
expect_column_values_to_be_between = { column = "share", max_value = 0.5 }
problem = """with a min_shelf_life_weeks of up to {weeks}, {unsellable:,} of the {dated:,} jars that have a date \
    cannot be sold at all, and are planned again."""
remedy = "If it is in days, write it in weeks."
*/
-- The dated stock that has too little shelf life to be sold even in the first week.
select
    max(products.min_shelf_life_weeks) as weeks,
    sum(quantity)::bigint as dated,
    sum(quantity) filter (best_before - first_monday < 6 + 7 * products.min_shelf_life_weeks::double)::bigint as unsellable,
    unsellable / dated as share
from staging.batches join staging.products using (sku), raw.settings
where best_before is not null and products.min_shelf_life_weeks >= 7  -- Less would hardly be days.;

/*
name = "max_stock_in_jars"
level = "alert"
only_with = ["max_stock"]
expect_column_pair_values_a_to_be_greater_than_b = { column_A = "plausible", column_B = "stock", or_equal = true }
problem = "the stock of {stock:,} jars is over twice the max_stock of {max_stock:,}."
remedy = "That setting counts jars: if it is in crates or pallets, convert it."
*/
-- Jars that wait for their release do not count towards it.
with waiting as (select coalesce(sum(quantity), 0) as jars from staging.batches where sellable_from is not null)

select max_stock, (sum(quantity) - jars)::bigint as stock, 2 * max_stock as plausible
from staging.inventory, raw.settings, waiting
group by max_stock, jars;

/*
name = "stock_refreshed"
level = "alert"
expect_column_values_to_be_between = { column = "unmoved_share", max_value = 0.75 }
problem = """the stock looks stale: it has not moved since the plan from {previous_week}, for {unmoved:,} of the \
    {products:,} products that were to be sold or filled. Fills that are done would be planned again."""
remedy = "Check that its export still runs."
*/
from unmoved_stock;

/*
name = "stock_total_as_projected"
level = "alert"
expect_column_pair_values_a_to_be_greater_than_b = { column_A = "allowed", column_B = "difference", or_equal = true }
problem = "the stock of {now:,} jars is far from the {projected:,} that the plan from {previous_week} projected."
remedy = "Check that the export is whole, and of the start of {first_week}, or raise stock_jump."
setting = "stock_jump"
*/
-- The products' errors mostly cancel, so the total gets a third of the sum of their allowances.
select
    first_week,
    min(previous_week) as previous_week,
    sum(now)::bigint as now,
    sum(projected)::bigint as projected,
    abs(sum(now - expected))::double as difference,
    stock_jump * greatest(sum(demand) / 3, max(demand), 10) as allowed
from stock_since, raw.settings
group by first_week, stock_jump
having count(*) > 1;

/*
name = "stock_as_projected"
level = "warning"
expect_column_pair_values_a_to_be_greater_than_b = { column_A = "allowed", column_B = "difference", or_equal = true }
column = "quantity"
problem = """{sku} has {now:,} jars in stock, far from the {projected:,} that the plan from {previous_week} \
    projected, after fills of {filled:,} and a demand of {demand:,}."""
remedy = "Check the count and the fills, or raise stock_jump."
setting = "stock_jump"
*/
-- A difference of a few jars is allowed, and so is a small share of a large stock.
select
    source_row,
    stock_since.*,
    abs(now - expected)::double as difference,
    greatest(stock_jump * greatest(demand, 10), greatest(now, expected) / 4) as allowed
from stock_since
join (select sku, min(source_row) as source_row from raw.inventory group by sku) using (sku), raw.settings
where (select unmoved_share from unmoved_stock) <= 0.75  -- Else it is reported as stale.;
