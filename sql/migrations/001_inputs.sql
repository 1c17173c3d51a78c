-- The cleaned inputs of each published run. Products and sites are published for joins;
-- the other tables are in a schema of their own.

create table products (
    run_id varchar not null,
    sku varchar not null,
    name varchar,
    category varchar,
    jars_per_order double,
    difficulty bigint,
    jars_per_hour double,
    unit_cost double,
    allergens varchar,
    min_lot bigint,
    max_lot bigint,
    lot_multiple bigint,
    safety_stock bigint,
    max_cover_weeks bigint,
    available_from varchar,
    holding_cost double,
    setup_cost double,
    stockout_cost double,
    buffer_cost double,
    buffer_weeks bigint,
    setup_hours double
);
comment on table products is 'One row per planned product, as cleaned, with defaults filled in.';
comment on column products.name is 'The name of the product, or else its code.';
comment on column products.category is 'A (fast), B or C (slow).';
comment on column products.jars_per_order is 'Jars sold per customer order, if given.';
comment on column products.difficulty is 'How hard it is to fill, from 1 to 3.';
comment on column products.jars_per_hour is 'The filling rate on a site of speed 1.';
comment on column products.unit_cost is 'The value of one filled jar.';
comment on column products.allergens is 'Its allergens, in alphabetical order, with a vertical bar between them.';
comment on column products.min_lot is 'The fewest jars in a fill.';
comment on column products.max_lot is 'The most jars in a fill. Empty for no limit.';
comment on column products.lot_multiple is 'A fill is a multiple of this many jars.';
comment on column products.safety_stock is 'The smallest buffer, in jars.';
comment on column products.max_cover_weeks is 'The most weeks of demand that a fill may cover. Empty for no limit.';
comment on column products.available_from is 'The first week in which its bulk is there. Empty if it is there now.';
comment on column products.holding_cost is 'Per jar and week in stock.';
comment on column products.setup_cost is 'Per fill.';
comment on column products.stockout_cost is 'Per jar of lost sales.';
comment on column products.buffer_cost is 'Per jar and week below the buffer.';
comment on column products.buffer_weeks is 'Weeks of coming demand to hold in stock.';
comment on column products.setup_hours is 'The changeover before a job, without a deep clean.';

create table sites (
    run_id varchar not null,
    site varchar not null,
    hours_per_week double,
    speed double,
    excluded_allergens varchar
);
comment on table sites is 'One row per site, as cleaned, with defaults filled in.';
comment on column sites.hours_per_week is 'Crew hours in a week that the calendar does not change.';
comment on column sites.speed is 'Multiplies the filling rate of every product.';
comment on column sites.excluded_allergens is 'The allergens that it may not handle, with a vertical bar between them.';

create schema inputs;

create table inputs.forecast (run_id varchar not null, sku varchar, week varchar, quantity bigint);
comment on table inputs.forecast is 'The forecast, in whole jars.';

create table inputs.inventory (run_id varchar not null, sku varchar, quantity bigint);
comment on table inputs.inventory is 'Jars at the start of the first week.';

create table inputs.calendar (run_id varchar not null, site varchar, week varchar, hours double);
comment on table inputs.calendar is 'The weeks in which a site has other hours than usual.';

create table inputs.firm_orders (run_id varchar not null, sku varchar, week varchar, quantity bigint, site varchar);
comment on table inputs.firm_orders is 'The firm orders, as given or as carried from the previous plan.';

create table inputs.fill_rates (run_id varchar not null, sku varchar, site varchar, jars_per_hour double);
comment on table inputs.fill_rates is 'Filling rates by product and site.';

create table inputs.changeovers (run_id varchar not null, from_sku varchar, to_sku varchar, hours double, site varchar);
comment on table inputs.changeovers is 'Changeover hours by pair of products.';

create table inputs.sources (run_id varchar not null, table_name varchar, source varchar, row_count bigint);
comment on table inputs.sources is 'Where each input table was read from.';

create table inputs.actuals (run_id varchar not null, sku varchar, week varchar, quantity bigint);
comment on table inputs.actuals is 'Actual demand from the first week on, which only a backtest uses.';

create table inputs.previous_fills (run_id varchar not null, sku varchar, week varchar, quantity bigint);
comment on table inputs.previous_fills is 'With a stability_cost: the jars, or 0, that the previous plan had for each product in each near week.';
