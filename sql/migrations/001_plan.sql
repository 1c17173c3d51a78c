create table production_plan (
    run_id varchar not null,
    sku varchar not null,
    week varchar not null,
    week_start date not null,
    phase varchar not null,
    quantity bigint not null,
    is_firm boolean not null
);
comment on table production_plan is 'One row per fill: how many jars of a product to fill in a week.';
comment on column production_plan.quantity is 'Jars to fill.';
comment on column production_plan.is_firm is 'Fixed by a firm order, or carried into a frozen week from the previous plan.';

create table schedule (
    run_id varchar not null,
    week varchar not null,
    week_start date not null,
    phase varchar not null,
    site varchar not null,
    position integer not null,
    sku varchar not null,
    quantity bigint not null,
    changeover_hours double not null,
    is_deep_clean boolean not null,
    start_hour double not null,
    end_hour double not null
);
comment on table schedule is 'One row per job: where each fill runs, and in what order.';
comment on column schedule.position is 'The place in the running order of the site and week, from 1.';
comment on column schedule.quantity is 'Jars to fill.';
comment on column schedule.changeover_hours is 'Hours of set-up or cleaning before the job.';
comment on column schedule.is_deep_clean is 'Whether the allergens of the job before call for a deep clean.';
comment on column schedule.start_hour is 'When filling starts, after the changeover, in working hours from the start of the week.';
comment on column schedule.end_hour is 'When filling ends, in working hours from the start of the week.';

create table inventory_projection (
    run_id varchar not null,
    sku varchar not null,
    week varchar not null,
    week_start date not null,
    phase varchar not null,
    opening_stock bigint not null,
    filled bigint not null,
    demand bigint not null,
    lost_sales bigint not null,
    closing_stock bigint not null,
    buffer_target bigint not null,
    inventory_value double not null,
    weeks_of_inventory double
);
comment on table inventory_projection is 'One row per product and week: the stock if the plan is followed and the forecast comes true.';
comment on column inventory_projection.opening_stock is 'Jars at the start of the week.';
comment on column inventory_projection.filled is 'Jars filled in the week. They can be sold in it.';
comment on column inventory_projection.demand is 'The forecast, in whole jars.';
comment on column inventory_projection.lost_sales is 'Jars of demand that find no stock.';
comment on column inventory_projection.closing_stock is 'Jars at the end of the week.';
comment on column inventory_projection.buffer_target is 'The closing stock wanted, in jars.';
comment on column inventory_projection.inventory_value is 'closing_stock times unit_cost; 0 without a unit_cost.';
comment on column inventory_projection.weeks_of_inventory is 'Weeks until the closing stock is sold, with no further fills. Empty if it never is.';

create table site_load (
    run_id varchar not null,
    site varchar not null,
    week varchar not null,
    week_start date not null,
    phase varchar not null,
    filling_hours double not null,
    changeover_hours double not null,
    hours_available double not null,
    overtime_hours double not null
);
comment on table site_load is 'One row per site and week: its hours.';
comment on column site_load.filling_hours is 'Hours spent filling.';
comment on column site_load.changeover_hours is 'Hours spent on set-ups and deep cleans.';
comment on column site_load.hours_available is 'The hours that the site has in this week.';
comment on column site_load.overtime_hours is 'Hours beyond those available. Only firm orders cause them.';
