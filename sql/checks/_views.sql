-- What several checks share.

create temp view products as
select
    products.*,
    source_row,
    greatest(1, (min_lot + lot_multiple - 1) // lot_multiple) * lot_multiple as smallest_lot
from staging.products
join (select sku, min(source_row) as source_row from raw.products group by sku) using (sku);

create temp view components as
select components.*, source_row
from staging.components
join (select component, min(source_row) as source_row from raw.components group by component) using (component);

-- Grain: one product, with the weeks in which it is sold. Where it has no such end, any week compares as within.
create temp view lives as
select
    products.source_row,
    products.sku,
    products.replaces,
    coalesce(products.first_sale_week, '0000') as sold_from,
    coalesce(products.last_sale_week, '9999') as sold_until,
    (select min(sku) from staging.products as later where later.replaces = products.sku) as successor,
    sold_until < first_week as is_delisted,
    not is_delisted or products.sku in (select part from staging.kits) as is_needed,
    not is_delisted and sold_from <= last_plan_week as is_on_sale
from products, raw.settings;

-- Grain: one product and one that it takes over from, directly or by way of others, or itself.
create temp view lineage as
with recursive chain as (
    select sku, sku as ancestor, 0 as steps from staging.products
    union all
    select chain.sku, replaces, steps + 1
    from chain join staging.products on products.sku = ancestor
    where replaces is not null and steps < 50  -- A circle must not go on for ever.
)

select distinct sku, ancestor from chain;

-- Grain: one product that has demand without a forecast or sales of its own.
create temp view with_other_demand as
with planners as (
    select sku, week from staging.forecast_overrides
    union all
    select sku, week from staging.customer_orders where quantity > 0
),

-- A forecast's last week goes on.
handed_on as (
    select sku, week from staging.customer_orders where quantity > 0
    union all
    select sku, if(week = (select max(week) from staging.forecast), '9999', week) from staging.forecast where quantity > 0
)

select part as sku from staging.kits
union
select sku from planners join lives using (sku) where week between sold_from and sold_until
union
select lineage.sku
from lineage
join lives on lives.sku = ancestor and ancestor <> lineage.sku
join handed_on on handed_on.sku = ancestor and week > sold_until;

-- Grain: one product on one site that may fill it.
create temp view allowed as
select sku, site, coalesce(fill_rates.jars_per_hour, products.jars_per_hour * speed) as rate
from staging.products
cross join staging.sites
left join staging.fill_rates using (sku, site)
where rate > 0
    and (
        excluded_allergens = ''
        or not list_has_any(string_split(allergens, '|'), string_split(excluded_allergens, '|'))
    );

-- Grain: the input, if it has no forecast table, not even one that cannot be read.
create temp view without_forecast as
select first_week, first_monday
from raw.settings
where 'forecast' not in (
    select table_name from raw.sources
    union all
    select table_name from raw.notes where check_name = 'table_readable'
);

-- Grain: the table, if every one of its dates is the first of its month or every one the last.
create temp macro month_ends(raw_table) as table
with dates as (
    select min(source_row) as source_row, min(week_text) as week_text, period
    from query_table(raw_table)
    where period is not null
    group by period
),

days as (select *, try_cast(left(period, 10) as date) as date from dates)

select
    min(source_row) as source_row,
    arg_min(week_text, (source_row, period)) as week_text,
    count(distinct date) as monthly_dates
from days
having count(*) in (count_if(day(date) = 1), count_if(date = last_day(date)));

-- Grain: one allergen, with the first row that has it.
create temp view allergens as
select allergen, min(source_row) as source_row, count(*) as products
from (select unnest(string_split(allergens, '|')) as allergen, source_row from products)
where allergen <> ''
group by allergen;

-- Grain: one product in one week that this forecast and the last run's both cover.
create temp view compared_forecast as
select week, coalesce(previous.quantity, 0) as before, coalesce(forecast.quantity, 0) as now
from staging.forecast
full join previous_forecast as previous using (sku, week)
where week in (select week from staging.forecast intersect select week from previous_forecast)
    -- A product that has gone from a given forecast to fillplan's own, or back, has not lost or gained its demand.
    and (
        (select missing_forecast from raw.settings) = 'zero'
        or sku in (select sku from staging.forecast intersect select sku from previous_forecast)
    );

-- Grain: one product of the previous plan, if that reaches this one: its stock then and now.
create temp view stock_since as
with sales_weeks as (select min(week) as first_sold, max(week) as last_sold from staging.sales_history),

-- The projection left these out. They are counted until they pass their date or are cleared away.
expiring as (
    select sku, sum(was.quantity) as set_aside, sum(least(was.quantity, coalesce(batches.quantity, 0))) as still_there
    from (select sku, best_before, sum(quantity) as quantity from previous_expiring group by all) as was
    left join (select sku, best_before, sum(quantity) as quantity from staging.batches group by all) as batches
        using (sku, best_before)
    group by sku
),

added as (select sku, sum(quantity) as added from previous_added group by sku),

projected as (
    select
        sku,
        min(week) as previous_week,
        arg_min(
            opening_stock + coalesce(set_aside, 0) + coalesce(waiting_stock + released - filled, 0) - coalesce(added, 0), week
        )::bigint as before,
        (
            arg_min(opening_stock + coalesce(still_there, 0), week) + sum(coalesce(released - to_kits, filled))
        )::bigint as to_sell,
        arg_max(closing_stock + coalesce(still_there, 0), week)::bigint as closing,
        arg_max(coalesce(waiting_stock, 0), week) as waiting,
        sum(filled)::bigint as filled,
        sum(demand)::bigint as demand,
        if(bool_and(week between first_sold and last_sold), coalesce(sum(quantity), 0), null) as sold
    from previous_stock left join expiring using (sku) left join added using (sku)
    left join staging.sales_history using (sku, week), sales_weeks
    group by sku
    having max(week) = (select week_before from raw.settings)
)

select
    earlier.*,
    quantity as now,
    -- The count may or may not hold the jars that wait.
    least(greatest(now, closing), closing + waiting) as projected,
    -- What the sales explain is no surprise.
    to_sell - if(sold > to_sell, to_sell, sold) as unsold,
    unsold + least(greatest(now - unsold, 0), waiting) as after_sales,
    if(abs(after_sales - now) < abs(projected - now), after_sales, projected) as expected
from projected as earlier join staging.inventory using (sku);

-- Grain: the input. `unmoved_share` is the share of the projected movement whose stock has not moved.
create temp view unmoved_stock as
select
    min(previous_week) as previous_week,
    count(*) as products,
    count_if(now = before)::bigint as unmoved,
    coalesce(sum(abs(expected - before)) filter (now = before) / sum(abs(expected - before)), 0) as unmoved_share
from stock_since
where expected <> before;
