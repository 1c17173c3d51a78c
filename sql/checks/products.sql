/*
name = "has_products"
level = "critical"
expect_table_row_count_to_be_between = { min_value = 1 }
problem = "there is no product to plan."
remedy = "Add one, or set one's planned to true."
*/
select sku from raw.products where left_out is null;

/*
name = "lot_rules_agree"
level = "critical"
expect_column_pair_values_a_to_be_greater_than_b = { column_A = "max_lot", column_B = "smallest_lot", or_equal = true }
column = "max_lot"
problem = """{max_lot} conflicts with the other lot rules of {sku}: with min_lot {min_lot} and lot_multiple \
    {lot_multiple}, its smallest lot is {smallest_lot}."""
remedy = "Raise max_lot, or lower the others."
*/
select source_row, sku, min_lot, max_lot, lot_multiple, smallest_lot from products;

/*
name = "shelf_life_allows_sale"
level = "critical"
only_with = ["shelf_life_weeks"]
expect_column_pair_values_a_to_be_greater_than_b = { column_A = "shelf_life_weeks", column_B = "needed", or_equal = true }
column = "shelf_life_weeks"
problem = """{sku} could never be sold in time: it keeps for {shelf_life_weeks} week(s), and needs {needed}. That is \
    {release_weeks} until its release, 1 to be sold in, and a min_shelf_life_weeks of {min_shelf_life_weeks}."""
remedy = "Correct one of the three, which all count weeks. For no limit, leave this cell empty."
*/
select *, release_weeks + 1 + min_shelf_life_weeks as needed from products where shelf_life_weeks is not null;

/*
name = "release_within_tail"
level = "warning"
only_with = ["release_weeks"]
expect_column_pair_values_a_to_be_greater_than_b = { column_A = "tail_weeks", column_B = "weeks", or_equal = true }
problem = """jars of {skus} can be sold up to {weeks} week(s) after the first fill for them, and tail_weeks is \
    only {tail_weeks}. The plan does not see the demand that the horizon's last fills are for, so it has too few."""
remedy = "Raise tail_weeks to {weeks} or more. If release_weeks is in days, write it in weeks."
setting = "tail_weeks"
*/
with recursive waits as (
    select sku, release_weeks as weeks from staging.products
    union
    select kits.sku, weeks + release_weeks
    from waits join staging.kits on part = waits.sku join staging.products on products.sku = kits.sku
    where not exists (from raw.notes where check_name = 'kits_form_no_circle')
)

select tail_weeks, max(weeks) as weeks, list(distinct sku order by sku) as skus
from waits join lives using (sku), raw.settings
where is_needed and weeks > tail_weeks
group by tail_weeks;

/*
name = "replaced_product_known"
level = "critical"
only_with = ["replaces"]
expect_column_values_to_not_be_null = { column = "planned_sku" }
column = "replaces"
problem = "{sku} replaces {replaces}, which is not in products or is not planned."
remedy = "Correct the code, or keep the old product in products, planned, with its last_sale_week."
*/
select products.source_row, products.sku, products.replaces, old.sku as planned_sku
from products left join staging.products as old on old.sku = products.replaces
where products.replaces is not null;

/*
name = "product_replaces_another"
level = "critical"
only_with = ["replaces"]
expect_column_values_to_be_in_set = { column = "is_itself", value_set = [false] }
column = "replaces"
problem = "{sku} replaces itself."
remedy = "Name the old product, or leave the cell empty."
*/
select source_row, sku, sku = replaces as is_itself from products where replaces is not null;

/*
name = "successors_form_no_circle"
level = "critical"
only_with = ["replaces"]
expect_column_values_to_not_be_null = { column = "oldest" }
column = "replaces"
problem = "{sku} replaces {replaces}, which in turn replaces it, directly or by way of others."
remedy = "Leave this cell empty for the oldest of them."
*/
-- A product in a circle is not reached from any that replaces nothing.
with recursive reached as (
    select sku, sku as oldest
    from staging.products
    where replaces is null or replaces = sku or replaces not in (select sku from staging.products)
    union all
    select products.sku, oldest
    from reached join staging.products on replaces = reached.sku and replaces <> products.sku
)

select source_row, sku, replaces, oldest from lives left join reached using (sku) where successor is not null;

/*
name = "product_has_one_successor"
level = "critical"
only_with = ["replaces"]
expect_column_values_to_be_between = { column = "successors", max_value = 1 }
column = "replaces"
problem = "{replaces} is replaced by {skus}, so each would get all of its demand."
remedy = "Keep it for one of them, and give the others a forecast or forecast_overrides."
*/
select max(source_row) as source_row, replaces, count(*) as successors, list(sku order by source_row) as skus
from products
where replaces <> sku
group by replaces;

/*
name = "sale_weeks_in_order"
level = "critical"
only_with = ["first_sale_week"]
expect_column_pair_values_a_to_be_greater_than_b = { column_A = "last_sale_week", column_B = "first_sale_week", or_equal = true }
column = "first_sale_week"
problem = """{sku} is first sold in {first_sale_week}, but last in {last_sale_week}, by its last_sale_week or by \
    its successor's launch."""
remedy = "Correct one of the two."
*/
select source_row, sku, first_sale_week, last_sale_week from products where first_sale_week is not null;

/*
name = "successor_has_a_start"
level = "warning"
only_with = ["replaces"]
expect_column_values_to_not_be_null = { column = "last_sale_week" }
column = "replaces"
problem = "{sku} replaces {replaces}, but no week says when, so {replaces} keeps its demand."
remedy = "Give the new product a first_sale_week, or the old one a last_sale_week."
*/
select products.source_row, products.sku, products.replaces, old.last_sale_week
from products join staging.products as old on old.sku = products.replaces;

/*
name = "products_on_sale"
level = "alert"
only_with = ["first_sale_week", "last_sale_week"]
expect_column_values_to_be_between = { column = "on_sale", min_value = 1 }
problem = "no product is on sale in the weeks to plan, by its first_sale_week and last_sale_week."
remedy = "They say when a product is launched and delisted. Leave them empty for one that stays on sale."
*/
select count_if(is_on_sale)::bigint as on_sale from lives;

/*
name = "delisted_product_unsold"
level = "warning"
needs = ["sales_history"]
only_with = ["last_sale_week"]
expect_column_values_to_be_between = { column = "weeks_sold", max_value = 3 }
column = "last_sale_week"
problem = "{sku} has no demand after {last_week}, but has been sold in {weeks_sold} weeks since, up to last week."
remedy = "If it is still on sale, correct the week or leave it empty."
*/
-- Selling off the last jars takes a few weeks. A successor gets the demand, so nothing is lost there.
select source_row, sku, sold_until as last_week, count(*) as weeks_sold
from lives join staging.sales_history using (sku)
where successor is null and week > sold_until and quantity > 0
group by all
having max(week) = (select week_before from raw.settings);

/*
name = "product_has_stock_row"
level = "warning"
needs = ["inventory"]
expect_column_values_to_not_be_null = { column = "inventory_row" }
column = "sku"
problem = "{sku} has no row in inventory, and so no stock."
remedy = "Add one, with 0 if that is right."
*/
-- A base that only goes into kits need not be kept in stock.
with bases as (
    select part from staging.kits
    except select sku from staging.forecast where quantity > 0
    except select sku from staging.sales_history where quantity > 0
    except select sku from staging.customer_orders
)

select lives.source_row, sku, min(inventory.source_row) as inventory_row
from lives
left join raw.inventory using (sku)
where (select first_week from raw.settings) between sold_from and sold_until and sku not in (from bases)
group by all;

/*
name = "product_has_forecast"
level = "warning"
needs = ["forecast"]
expect_column_values_to_be_in_set = { column = "has_demand", value_set = [true] }
column = "sku"
problem = "{sku} has no forecast, and so no demand."
remedy = "Add one, or set its planned to false."
*/
-- A row with 0 is a forecast too, except for a launch. Those that get fillplan's own, or that still sell, have
-- checks of their own.
with forecast as (
    select sku from raw.forecast join lives using (sku)
    where left_out is null and (sold_from < (select first_week from raw.settings) or (quantity > 0 and week >= sold_from))
)

select source_row, sku, sku in (from forecast) or sku in (from with_other_demand) as has_demand
from lives, raw.settings
where is_on_sale
    and sku in (select sku from staging.forecast union select sku from lives where missing_forecast = 'zero')
    and ('product_has_forecast' in critical_checks or sku not in (select sku from staging.unforecast));

/*
name = "own_forecast_has_sales"
level = "warning"
needs = ["forecast"]
only_with = ["missing_forecast"]
expect_column_values_to_be_between = { column = "products", max_value = 0 }
problem = """missing_forecast is "own", but there are no past sales to forecast from, so {products:,} product(s) \
    have no demand: {skus}."""
remedy = "Add a sales_history table, or give them a forecast."
*/
select count(*) as products, list(sku order by sku) as skus
from lives anti join staging.forecast using (sku) anti join with_other_demand using (sku)
where is_on_sale and (select missing_forecast from raw.settings) = 'own' and not exists (from staging.sales_history)
having products > 0;

/*
name = "product_has_sales"
level = "warning"
needs = ["sales_history"]
expect_column_values_to_be_between = { column = "weeks_sold", min_value = 1 }
column = "sku"
problem = """{sku} has no sale from a stocked shelf in sales_history, and no forecast, so its demand is not \
    known."""
remedy = "Add its sales, a forecast or forecast_overrides, name the product that it replaces, or set its planned to false."
*/
-- The products that get fillplan's own forecast, with the sales of those that they replace.
with sold as (
    select sku as ancestor, count(*) as weeks from staging.sales_history where quantity > 0 and in_stock group by sku
)

select source_row, sku, coalesce(sum(weeks), 0)::bigint as weeks_sold
from lives
anti join staging.forecast using (sku)
anti join with_other_demand using (sku)
join lineage using (sku)
left join sold using (ancestor)
where is_on_sale and (
    exists (from without_forecast)
    or ((select missing_forecast from raw.settings) = 'own' and exists (from staging.sales_history))
)
group by all;

/*
name = "service_level_has_sales"
level = "warning"
expect_table_row_count_to_equal = { value = 0 }
problem = """the service_level of {observed:,} product(s), from this table or the setting, does nothing without \
    past sales: their buffers follow buffer_weeks."""
remedy = "Add a sales_history table, or remove service_level."
*/
select sku from staging.products where service_level is not null and not exists (from staging.sales_history);

/*
name = "product_has_unit_cost"
level = "warning"
expect_column_values_to_not_be_null = { column = "unit_cost_text" }
column = "unit_cost"
problem = "{sku} has no unit cost, so the inventory value leaves it out."
remedy = "Fill it in."
*/
select source_row, sku, unit_cost_text
from raw.products
where left_out is null and sku is not null;

/*
name = "product_has_a_site"
level = "warning"
needs = ["sites"]
expect_column_values_to_be_between = { column = "allowed_sites", min_value = 1 }
column = "sku"
problem = "no site may fill {sku}, so its demand is lost once its stock is gone."
remedy = "Check its allergens against excluded_allergens, and its rates."
*/
select source_row, sku, count(site) as allowed_sites
from lives
left join allowed using (sku)
where is_needed
group by all;

/*
name = "smallest_lot_fits"
level = "warning"
needs = ["sites"]
expect_column_values_to_be_between = { column = "spare_hours", min_value = 0 }
column = "min_lot"
problem = """the smallest lot of {sku}, {smallest_lot} jars, fits nowhere: it takes {needed:.4g} hours at {site}, \
    which has {hours:.4g} at most."""
remedy = "Lower min_lot, or add hours."
*/
-- Each product's smallest lot, on the best site in its best week.
with most_hours as (
    select site, max(coalesce(hours, hours_per_week)) as hours
    from staging.sites
    cross join raw.weeks
    left join staging.calendar using (site, week)
    where week_index < (select horizon_weeks + tail_weeks from raw.settings)
    group by site
),

quickest_changeover as (
    select to_sku as sku, min(hours) as listed_hours from staging.changeovers group by to_sku
)

select
    source_row,
    sku,
    smallest_lot,
    site,
    hours,
    least(setup_hours, listed_hours) + smallest_lot / rate as needed,
    round(hours - needed, 7) as spare_hours
from products
join allowed using (sku)
join most_hours using (site)
left join quickest_changeover using (sku)
where sku in (select sku from lives where is_needed)
qualify row_number() over (partition by sku order by spare_hours desc, site) = 1;

/*
name = "allergens_spelt_alike"
level = "warning"
expect_column_pair_values_a_to_be_greater_than_b = { column_A = "letters_apart", column_B = "slips" }
column = "allergens"
problem = "{allergen} is near {other}, and counts as another allergen, which changes the cleaning."
remedy = "If they are one, spell them alike."
*/
-- Each allergen beside each more common one. A name that is a word of the other is 0 letters apart.
with names as (
    select *, regexp_replace(strip_accents(allergen), '[^\pL\pN]+', ' ', 'g') as words
    from allergens
    order by products desc, allergen
    limit 1000  -- A column of free text must not take hours.
),

pairs as (
    select
        rare.source_row,
        rare.allergen,
        common.allergen as other,
        if(length(rare.words) < length(common.words), rare.words, common.words) as shorter,
        if(length(rare.words) < length(common.words), common.words, rare.words) as longer
    from names as rare
    join names as common on (rare.products, common.allergen) < (common.products, rare.allergen)
)

select
    source_row,
    allergen,
    other,
    if(contains(' ' || longer, ' ' || shorter), 0, damerau_levenshtein(shorter, longer)) as letters_apart,
    if(length(shorter) < 7, 1, 2) as slips
from pairs
where length(shorter) >= 3
    -- Numbered allergens, such as e220 and e221, differ on purpose.
    and not (regexp_matches(shorter, '\d') and regexp_matches(longer, '\d'));

/*
name = "allergens_listed_apart"
level = "warning"
expect_column_values_to_not_match_regex = { column = "allergen", regex = "[/&+]| and " }
column = "allergens"
problem = "{allergen} counts as one allergen."
remedy = "If it is several, put | between them."
*/
select source_row, allergen from allergens;

/*
name = "product_has_components"
level = "warning"
needs = ["bill_of_materials"]
expect_column_values_to_not_be_null = { column = "bill_row" }
column = "sku"
problem = "{sku} has no row in bill_of_materials, as other products do, so nothing is ordered for its fills."
remedy = "Add its components, or one with a per_jar of 0 if it takes none."
*/
select lives.source_row, sku, min(bill.source_row) as bill_row
from lives
left join raw.bill_of_materials as bill using (sku)
where is_needed and exists (from staging.bill_of_materials)
group by all;

/*
name = "components_can_limit"
level = "warning"
only_with = ["components_limit_fills"]
expect_column_values_to_be_between = { column = "limiting_rows", min_value = 1 }
problem = "components_limit_fills does nothing, as no product takes a component that has a lead time."
remedy = "Give components with their lead_time_weeks and a bill_of_materials, or remove the setting."
*/
select (select count(*) from staging.bill_of_materials join staging.components using (component) where lead_time_weeks > 0) as limiting_rows
from raw.settings
where components_limit_fills;

/*
name = "max_stock_holds_buffers"
level = "warning"
only_with = ["max_stock"]
expect_column_pair_values_a_to_be_greater_than_b = { column_A = "max_stock", column_B = "buffers", or_equal = true }
problem = "the buffers alone come to {buffers:,} jars in {week}, above the max_stock of {max_stock:,}."
remedy = "Raise max_stock, or lower safety_stock or buffer_weeks."
*/
-- The buffers of the first open week. With a sales history they are still to be learnt, so only safety_stock is certain.
with by_product as (
    select greatest(safety_stock, coalesce(sum(quantity), 0))::bigint as jars
    from staging.products
    join lives using (sku)
    left join (select sku, week, quantity, week_index - frozen_weeks as ahead from staging.forecast join raw.weeks using (week), raw.settings) as coming
        on coming.sku = products.sku and ahead between 1 and buffer_weeks and not exists (from staging.sales_history)
            and week between sold_from and sold_until
    where is_on_sale
    group by products.sku, safety_stock
)

select week, max_stock, buffers
from (select sum(jars)::bigint as buffers from by_product), raw.settings
join raw.weeks on week_index = frozen_weeks;
