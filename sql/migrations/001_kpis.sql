create table kpi_weekly (
    run_id varchar not null,
    week varchar not null,
    week_start date not null,
    phase varchar not null,
    jars_filled bigint not null,
    band_low double,
    band_high double,
    jobs bigint not null,
    demand bigint not null,
    out_of_stock_skus bigint not null,
    lost_sales bigint not null,
    fill_rate double not null,
    inventory_value double not null,
    hours_used double not null,
    hours_available double not null,
    overtime_hours double not null,
    deep_cleans bigint not null,
    schedule_objective double not null,
    schedule_bound double
);
comment on table kpi_weekly is 'One row per week of the horizon, without the tail.';
comment on column kpi_weekly.jars_filled is 'Jars filled at all sites.';
comment on column kpi_weekly.band_low is 'The fewest jars within the smoothing band, given the week before. Empty where no band applies.';
comment on column kpi_weekly.band_high is 'The most jars within the smoothing band, given the week before. Empty where no band applies.';
comment on column kpi_weekly.jobs is 'The number of fills.';
comment on column kpi_weekly.demand is 'Jars of demand.';
comment on column kpi_weekly.out_of_stock_skus is 'Products with lost sales.';
comment on column kpi_weekly.lost_sales is 'Jars of demand that find no stock.';
comment on column kpi_weekly.fill_rate is 'The share of demand that is met, from 0 to 1; 1 with no demand.';
comment on column kpi_weekly.inventory_value is 'The value of the closing stock.';
comment on column kpi_weekly.hours_used is 'Filling and changeover hours at all sites.';
comment on column kpi_weekly.hours_available is 'The hours that all sites have.';
comment on column kpi_weekly.overtime_hours is 'Overtime at all sites.';
comment on column kpi_weekly.deep_cleans is 'The number of deep cleans.';
comment on column kpi_weekly.schedule_objective is 'The hours that scheduling minimised: of all sites, or of the busiest.';
comment on column kpi_weekly.schedule_bound is 'Proven: no schedule of these fills has a lower objective. Empty if there is no bound.';

create table kpi_run (
    run_id varchar not null,
    max_out_of_stock_skus bigint not null,
    lost_sales bigint not null,
    fill_rate double not null,
    average_inventory_value double not null,
    max_weekly_deviation bigint not null,
    consecutive_fills bigint not null,
    plan_stability double,
    near_plan_stability double,
    utilisation double,
    overtime_hours double not null,
    holding_cost double not null,
    setup_cost double not null,
    stockout_cost double not null,
    buffer_cost double not null,
    smoothing_cost double not null,
    deep_clean_cost double not null
);
comment on table kpi_run is 'One row per plan, over its horizon without the tail.';
comment on column kpi_run.max_out_of_stock_skus is 'The most products with lost sales in any one week.';
comment on column kpi_run.lost_sales is 'Jars of demand that find no stock.';
comment on column kpi_run.fill_rate is 'The share of demand that is met, from 0 to 1; 1 with no demand.';
comment on column kpi_run.average_inventory_value is 'The value of the closing stock, averaged over the weeks.';
comment on column kpi_run.max_weekly_deviation is 'The largest step in jars filled between two weeks that smoothing compares.';
comment on column kpi_run.consecutive_fills is 'Fills of a product that is also filled in the week before.';
comment on column kpi_run.plan_stability is 'Of the fills in this plan or the previous one, the share that keeps its week; a moved fill counts once. Empty with none to compare.';
comment on column kpi_run.near_plan_stability is 'The same, for the stability_weeks that follow the frozen ones.';
comment on column kpi_run.utilisation is 'Hours used over hours available. Empty if none are available.';
comment on column kpi_run.overtime_hours is 'Overtime at all sites.';
comment on column kpi_run.holding_cost is 'The cost of keeping stock.';
comment on column kpi_run.setup_cost is 'The cost of starting fills.';
comment on column kpi_run.stockout_cost is 'The cost of lost sales.';
comment on column kpi_run.buffer_cost is 'The cost of stock below its buffer.';
comment on column kpi_run.smoothing_cost is 'The cost of jars outside the smoothing band.';
comment on column kpi_run.deep_clean_cost is 'The cost of deep cleans. It is not part of runs.cost.';
