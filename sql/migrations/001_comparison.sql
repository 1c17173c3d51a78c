create table method_comparison (
    run_id varchar not null,
    position integer not null,
    method varchar not null,
    lot_sizing varchar not null,
    scheduling varchar not null,
    status varchar not null,
    reason varchar,
    lot_sizing_status varchar,
    cost double,
    unavoidable_cost double,
    smoothing_cost double,
    lower_bound double,
    gap double,
    gap_to_best_bound double,
    cost_with_deep_cleans double,
    bound_with_deep_cleans double,
    lot_sizing_seconds double,
    scheduling_seconds double,
    max_weekly_deviation bigint,
    max_out_of_stock_skus bigint,
    lost_sales bigint,
    consecutive_fills bigint,
    average_inventory_value double,
    hours_used double,
    deep_cleans bigint,
    schedule_objective double,
    schedule_bound double,
    schedule_lp_bound double,
    lot_sizing_columns bigint,
    scheduling_columns bigint,
    improvements varchar
);
comment on table method_comparison is 'One row per method of a `fillplan compare` run. Costs include the tail; the KPIs and hours do not.';
comment on column method_comparison.position is 'The order in which the methods ran, from 1.';
comment on column method_comparison.method is 'The method, as it was asked for.';
comment on column method_comparison.lot_sizing is 'The method that sized the lots.';
comment on column method_comparison.scheduling is 'The method that scheduled them.';
comment on column method_comparison.status is 'solved, refused (too large, unsuited or out of time) or failed.';
comment on column method_comparison.reason is 'Why the method has no plan.';
comment on column method_comparison.lot_sizing_status is 'Why lot-sizing stopped: target_gap, work_limit or time_limit.';
comment on column method_comparison.cost is 'The cost of the plan, without deep cleans.';
comment on column method_comparison.unavoidable_cost is 'The part of the cost that every plan has.';
comment on column method_comparison.smoothing_cost is 'The part of the cost that is for uneven weeks.';
comment on column method_comparison.lower_bound is 'The bound on the cost that this method proved, if any.';
comment on column method_comparison.gap is '(cost - lower_bound) / (cost - unavoidable_cost): 0.01 is 1%.';
comment on column method_comparison.gap_to_best_bound is 'The same, against the highest bound of any method in the run.';
comment on column method_comparison.cost_with_deep_cleans is 'What the integrated methods minimise.';
comment on column method_comparison.bound_with_deep_cleans is 'The bound on that which an integrated method proved, if any.';
comment on column method_comparison.lot_sizing_seconds is 'Seconds spent sizing lots, or until the method gave up.';
comment on column method_comparison.scheduling_seconds is 'Seconds spent scheduling.';
comment on column method_comparison.max_weekly_deviation is 'The largest difference in jars between neighbouring open weeks.';
comment on column method_comparison.max_out_of_stock_skus is 'Products out of stock in the worst week.';
comment on column method_comparison.lost_sales is 'Jars of demand that are not met.';
comment on column method_comparison.consecutive_fills is 'Fills of a product that was also filled the week before.';
comment on column method_comparison.average_inventory_value is 'The mean value of the closing stock.';
comment on column method_comparison.hours_used is 'Hours of filling and changeovers on all sites.';
comment on column method_comparison.deep_cleans is 'How many deep cleans the schedule has.';
comment on column method_comparison.schedule_objective is 'The weekly scheduling objectives, summed.';
comment on column method_comparison.schedule_bound is 'Proven: no schedule of these fills has a lower sum.';
comment on column method_comparison.schedule_lp_bound is 'The sum of the set-partitioning relaxations, if column generation finished in every week.';
comment on column method_comparison.lot_sizing_columns is 'Columns that lot-sizing generated, if it generates any.';
comment on column method_comparison.scheduling_columns is 'Columns that scheduling generated.';
comment on column method_comparison.improvements is 'Improving moves by neighbourhood, as JSON: N1 to N4 for VND, names for GRASP.';

create table method_comparison_weeks (
    run_id varchar not null,
    method varchar not null,
    week varchar not null,
    week_start date not null,
    phase varchar not null,
    jars_filled bigint not null
);
comment on table method_comparison_weeks is 'One row per compared method and week of the horizon.';
comment on column method_comparison_weeks.method is 'Joins to method_comparison.';
comment on column method_comparison_weeks.jars_filled is 'Jars filled on all sites.';

create table method_comparison_progress (
    run_id varchar not null,
    method varchar not null,
    step varchar not null,
    seconds double not null,
    objective double,
    bound double,
    weekly_differences bigint
);
comment on table method_comparison_progress is 'One row per moment at which a compared method reported its progress.';
comment on column method_comparison_progress.method is 'Joins to method_comparison.';
comment on column method_comparison_progress.step is 'lot_sizing or scheduling.';
comment on column method_comparison_progress.seconds is 'Seconds since that step began.';
comment on column method_comparison_progress.objective is 'What the method minimises, at that moment: a cost, or hours for scheduling.';
comment on column method_comparison_progress.bound is 'The proven bound on it at that moment.';
comment on column method_comparison_progress.weekly_differences is 'For VND: the differences in jars between neighbouring weeks, summed.';
