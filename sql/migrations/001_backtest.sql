create table backtest_results (
    run_id varchar not null,
    position integer not null,
    policy varchar not null,
    lot_sizing varchar not null,
    varied varchar not null,
    status varchar not null,
    reason varchar,
    weeks integer not null,
    actuals varchar not null,
    forecast_error double,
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
    smoothing_cost double,
    fills_kept bigint,
    fills_moved bigint,
    fills_dropped bigint,
    fills_added bigint,
    near_plan_stability double,
    mean_gap double,
    seconds double
);
comment on table backtest_results is 'One row per way of planning in a `fillplan backtest` run: what came of the weeks that were carried out.';
comment on column backtest_results.position is 'The order in which the policies ran, from 1.';
comment on column backtest_results.policy is 'The method, and any setting that was varied.';
comment on column backtest_results.lot_sizing is 'The method that sized the lots.';
comment on column backtest_results.varied is 'The varied settings, as JSON.';
comment on column backtest_results.status is 'solved, refused (by the method) or failed.';
comment on column backtest_results.reason is 'Why there are no figures.';
comment on column backtest_results.weeks is 'Weeks that were replanned and carried out.';
comment on column backtest_results.actuals is 'Where demand came from: table or invented.';
comment on column backtest_results.forecast_error is 'The weekly differences between demand and the input''s forecast, summed over products, as a share of demand.';
comment on column backtest_results.demand is 'Jars that customers ask for.';
comment on column backtest_results.jars_filled is 'Jars filled on all sites.';
comment on column backtest_results.fills is 'How many fills there are.';
comment on column backtest_results.lost_sales is 'Jars of demand that are not met.';
comment on column backtest_results.fill_rate is 'The share of demand that is met.';
comment on column backtest_results.max_out_of_stock_skus is 'Products out of stock in the worst week.';
comment on column backtest_results.average_inventory_value is 'The mean value of the closing stock.';
comment on column backtest_results.closing_inventory_value is 'The value of the stock after the last week.';
comment on column backtest_results.mean_weekly_deviation is 'The mean difference in jars between neighbouring open weeks.';
comment on column backtest_results.max_weekly_deviation is 'The largest such difference.';
comment on column backtest_results.hours_used is 'Hours of filling and changeovers on all sites.';
comment on column backtest_results.utilisation is 'Hours used, as a share of those available.';
comment on column backtest_results.overtime_hours is 'Hours by which firm orders exceed a site''s hours.';
comment on column backtest_results.deep_cleans is 'How many deep cleans there are.';
comment on column backtest_results.holding_cost is 'The cost of holding stock.';
comment on column backtest_results.setup_cost is 'The cost of the fills.';
comment on column backtest_results.stockout_cost is 'The cost of lost sales.';
comment on column backtest_results.smoothing_cost is 'The cost of uneven weeks.';
comment on column backtest_results.fills_kept is 'Fills in the near weeks that stayed in the week of the plan before.';
comment on column backtest_results.fills_moved is 'Those that moved by up to four weeks.';
comment on column backtest_results.fills_dropped is 'Those that only the plan before had.';
comment on column backtest_results.fills_added is 'Those that only the later plan had.';
comment on column backtest_results.near_plan_stability is 'fills_kept as a share of these four, as in kpi_run.';
comment on column backtest_results.mean_gap is 'The mean gap of the plans, for a method that has a bound.';
comment on column backtest_results.seconds is 'Seconds spent on all plans.';

create table backtest_weeks (
    run_id varchar not null,
    policy varchar not null,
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
    hours_available double not null,
    fills_kept bigint,
    fills_moved bigint,
    fills_dropped bigint,
    fills_added bigint,
    gap double,
    lot_sizing_status varchar not null,
    seconds double not null
);
comment on table backtest_weeks is 'One row per policy and week that was carried out.';
comment on column backtest_weeks.policy is 'Joins to backtest_results.';
comment on column backtest_weeks.demand is 'Jars that customers ask for.';
comment on column backtest_weeks.jars_filled is 'Jars filled on all sites.';
comment on column backtest_weeks.fills is 'How many fills there are.';
comment on column backtest_weeks.lost_sales is 'Jars of demand that are not met.';
comment on column backtest_weeks.out_of_stock_skus is 'Products with lost sales.';
comment on column backtest_weeks.inventory_value is 'The value of the closing stock.';
comment on column backtest_weeks.hours_used is 'Hours of filling and changeovers on all sites.';
comment on column backtest_weeks.hours_available is 'Hours that all sites have.';
comment on column backtest_weeks.fills_kept is 'Fills in the near weeks that stayed in the week of the plan before.';
comment on column backtest_weeks.fills_moved is 'Those that moved by up to four weeks.';
comment on column backtest_weeks.fills_dropped is 'Those that only the plan before had.';
comment on column backtest_weeks.fills_added is 'Those that only the later plan had.';
comment on column backtest_weeks.gap is 'The gap of the plan made in this week.';
comment on column backtest_weeks.lot_sizing_status is 'Why its lot-sizing stopped: target_gap, work_limit or time_limit.';
comment on column backtest_weeks.seconds is 'Seconds spent on that plan.';

create table backtest_products (
    run_id varchar not null,
    policy varchar not null,
    sku varchar not null,
    demand bigint not null,
    jars_filled bigint not null,
    fills bigint not null,
    lost_sales bigint not null,
    average_inventory_value double not null
);
comment on table backtest_products is 'One row per policy and product, over the weeks that were carried out.';
comment on column backtest_products.policy is 'Joins to backtest_results.';
comment on column backtest_products.demand is 'Jars that customers ask for.';
comment on column backtest_products.jars_filled is 'Jars filled.';
comment on column backtest_products.fills is 'How many fills there are.';
comment on column backtest_products.lost_sales is 'Jars of demand that are not met.';
comment on column backtest_products.average_inventory_value is 'The mean value of the closing stock.';
