create table scenario_results (
    run_id varchar not null,
    position integer not null,
    scenario varchar not null,
    changes varchar not null,
    status varchar not null,
    reason varchar,
    cost double,
    unavoidable_cost double,
    lower_bound double,
    gap double,
    lot_sizing_status varchar,
    seconds double,
    demand bigint,
    jars_filled bigint,
    fills bigint,
    lost_sales bigint,
    fill_rate double,
    max_out_of_stock_skus bigint,
    average_inventory_value double,
    closing_inventory_value double,
    mean_weekly_deviation double,
    max_weekly_deviation bigint,
    hours_used double,
    utilisation double,
    overtime_hours double,
    deep_cleans bigint,
    holding_cost double,
    setup_cost double,
    stockout_cost double,
    smoothing_cost double
);
comment on table scenario_results is 'One row per scenario of a `fillplan scenarios` run, the base first. Only cost, its bound and its gap include the tail.';
comment on column scenario_results.position is '0 for the base, and from 1 in the order of the file.';
comment on column scenario_results.scenario is 'The name in the file, or base.';
comment on column scenario_results.changes is 'What the scenario changes, as JSON.';
comment on column scenario_results.status is 'solved, refused (by the method) or failed.';
comment on column scenario_results.reason is 'Why there are no figures.';
comment on column scenario_results.cost is 'The cost of the plan.';
comment on column scenario_results.unavoidable_cost is 'The part of the cost that every plan of this scenario has.';
comment on column scenario_results.lower_bound is 'Proven: no valid plan of this scenario costs less.';
comment on column scenario_results.gap is '(cost - lower_bound) / (cost - unavoidable_cost): 0.01 is 1%.';
comment on column scenario_results.lot_sizing_status is 'Why lot-sizing stopped: target_gap, work_limit or time_limit.';
comment on column scenario_results.seconds is 'Seconds spent solving.';
comment on column scenario_results.demand is 'Jars that customers ask for.';
comment on column scenario_results.jars_filled is 'Jars filled on all sites.';
comment on column scenario_results.fills is 'How many fills there are.';
comment on column scenario_results.lost_sales is 'Jars of demand that are not met.';
comment on column scenario_results.fill_rate is 'The share of demand that is met.';
comment on column scenario_results.max_out_of_stock_skus is 'Products out of stock in the worst week.';
comment on column scenario_results.average_inventory_value is 'The mean value of the closing stock.';
comment on column scenario_results.closing_inventory_value is 'The value of the stock after the last week.';
comment on column scenario_results.mean_weekly_deviation is 'The mean difference in jars between neighbouring open weeks.';
comment on column scenario_results.max_weekly_deviation is 'The largest such difference.';
comment on column scenario_results.hours_used is 'Hours of filling and changeovers on all sites.';
comment on column scenario_results.utilisation is 'Hours used, as a share of those available.';
comment on column scenario_results.overtime_hours is 'Hours by which firm orders exceed a site''s hours.';
comment on column scenario_results.deep_cleans is 'How many deep cleans there are.';
comment on column scenario_results.holding_cost is 'The cost of holding stock.';
comment on column scenario_results.setup_cost is 'The cost of the fills.';
comment on column scenario_results.stockout_cost is 'The cost of lost sales.';
comment on column scenario_results.smoothing_cost is 'The cost of uneven weeks.';

create table scenario_weeks (
    run_id varchar not null,
    scenario varchar not null,
    week varchar not null,
    week_start date not null,
    phase varchar not null,
    demand bigint not null,
    jars_filled bigint not null,
    fills bigint not null,
    lost_sales bigint not null,
    out_of_stock_skus bigint not null,
    inventory_value double not null,
    hours_used double not null,
    hours_available double not null
);
comment on table scenario_weeks is 'One row per scenario and week of its horizon.';
comment on column scenario_weeks.scenario is 'Joins to scenario_results.';
comment on column scenario_weeks.demand is 'Jars that customers ask for.';
comment on column scenario_weeks.jars_filled is 'Jars filled on all sites.';
comment on column scenario_weeks.fills is 'How many fills there are.';
comment on column scenario_weeks.lost_sales is 'Jars of demand that are not met.';
comment on column scenario_weeks.out_of_stock_skus is 'Products with lost sales.';
comment on column scenario_weeks.inventory_value is 'The value of the closing stock.';
comment on column scenario_weeks.hours_used is 'Hours of filling and changeovers on all sites.';
comment on column scenario_weeks.hours_available is 'Hours that all sites have.';

create table scenario_products (
    run_id varchar not null,
    scenario varchar not null,
    sku varchar not null,
    demand bigint not null,
    jars_filled bigint not null,
    fills bigint not null,
    lost_sales bigint not null,
    average_inventory_value double not null
);
comment on table scenario_products is 'One row per scenario and product, over the horizon.';
comment on column scenario_products.scenario is 'Joins to scenario_results.';
comment on column scenario_products.demand is 'Jars that customers ask for.';
comment on column scenario_products.jars_filled is 'Jars filled.';
comment on column scenario_products.fills is 'How many fills there are.';
comment on column scenario_products.lost_sales is 'Jars of demand that are not met.';
comment on column scenario_products.average_inventory_value is 'The mean value of the closing stock.';

create table scenario_schedule (
    run_id varchar not null,
    scenario varchar not null,
    week varchar not null,
    week_start date not null,
    phase varchar not null,
    site varchar not null,
    position integer not null,
    sku varchar not null,
    quantity bigint not null
);
comment on table scenario_schedule is 'One row per scenario and fill of its horizon.';
comment on column scenario_schedule.scenario is 'Joins to scenario_results.';
comment on column scenario_schedule.position is 'The place in the site''s running order, from 1.';
comment on column scenario_schedule.quantity is 'Jars to fill.';
