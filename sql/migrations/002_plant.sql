-- Steady work, extra hours, components as a limit, expiry and storage. Older runs have NULL.

alter table sites add column min_hours_per_week double;
alter table sites add column extra_hours double;
alter table sites add column extra_hour_cost double;
alter table sites add column extra_notice_weeks bigint;
comment on column sites.min_hours_per_week is 'The hours of filling that it should have in a week of its usual hours.';
comment on column sites.extra_hours is 'The most hours that it can add in a week, if it is asked in time.';
comment on column sites.extra_hour_cost is 'Per extra hour that is worked.';
comment on column sites.extra_notice_weeks is 'How many weeks ahead it must be asked for extra hours.';

alter table products add column min_shelf_life_weeks bigint;
comment on column products.min_shelf_life_weeks is 'Weeks that a jar must have left before its date to be sold.';

create table inputs.batches (run_id varchar not null, sku varchar, best_before date, quantity bigint);
comment on table inputs.batches is 'The part of the inventory that has a date.';

alter table site_load add column extra_hours_offered double;
alter table site_load add column extra_hours double;
alter table site_load add column min_hours double;
alter table site_load add column hours_below_minimum double;
comment on column site_load.hours_available is 'The regular hours that the site has in this week.';
comment on column site_load.overtime_hours is 'Hours beyond the regular and the extra ones. Only firm orders cause them.';
comment on column site_load.extra_hours_offered is 'The extra hours that can still be asked for.';
comment on column site_load.extra_hours is 'Those of them that the schedule uses.';
comment on column site_load.min_hours is 'The hours of filling that it should have in this week.';
comment on column site_load.hours_below_minimum is 'The part of min_hours that it has no filling for.';

alter table kpi_weekly add column extra_hours double;
alter table kpi_weekly add column hours_below_minimum double;
comment on column kpi_weekly.extra_hours is 'Extra hours that are bought, at all sites.';
comment on column kpi_weekly.hours_below_minimum is 'Hours of filling that the sites lack for their minimums.';

alter table kpi_run add column extra_hours double;
alter table kpi_run add column hours_below_minimum double;
alter table kpi_run add column extra_hour_cost double;
alter table kpi_run add column overflow_cost double;
comment on column kpi_run.extra_hours is 'Extra hours that are bought, at all sites.';
comment on column kpi_run.hours_below_minimum is 'Hours of filling that the sites lack for their minimums.';
comment on column kpi_run.extra_hour_cost is 'The cost of extra hours.';
comment on column kpi_run.overflow_cost is 'The cost of stock above max_stock.';
comment on column kpi_run.utilisation is 'Hours used, over the regular hours and the extra ones that are bought. Empty if there are none.';

alter table capacity_outlook add column extra_hours_offered double;
alter table capacity_outlook add column extra_hours double;
comment on column capacity_outlook.hours_available is 'The regular hours of all sites.';
comment on column capacity_outlook.hours_planned is 'Filling and changeover hours in the schedule, extra hours and overtime included.';
comment on column capacity_outlook.extra_hours_offered is 'The extra hours that can still be asked for.';
comment on column capacity_outlook.extra_hours is 'Those of them that the plan buys. extra_hours_plan says where, and by when to ask.';

create table extra_hours_plan (
    run_id varchar not null,
    site varchar not null,
    week varchar not null,
    week_start date not null,
    phase varchar not null,
    hours double not null,
    cost double not null,
    ask_by_week varchar not null,
    calendar_hours double not null,
    hours_added_already double not null
);
comment on table extra_hours_plan is 'One row per site and week in which to ask for extra hours. Up to a quarter of an hour is left out if the notice is longer than the frozen weeks, since a later plan does without it.';
comment on column extra_hours_plan.hours is 'The hours to ask for, rounded up to a tenth.';
comment on column extra_hours_plan.cost is 'The hours that are worked, times extra_hour_cost.';
comment on column extra_hours_plan.ask_by_week is 'The last week in which to ask, given extra_notice_weeks.';
comment on column extra_hours_plan.calendar_hours is 'What to give the site for this week in calendar, once the hours are agreed.';
comment on column extra_hours_plan.hours_added_already is 'The hours by which calendar exceeds hours_per_week in this week. The extra hours come on top.';

create table expiring_stock (
    run_id varchar not null,
    sku varchar not null,
    best_before date not null,
    last_week varchar not null,
    batch_quantity bigint not null,
    quantity bigint not null,
    value double not null
);
comment on table expiring_stock is 'One row per product and date of which some jars will not sell in time. They are no part of inventory_projection.';
comment on column expiring_stock.best_before is 'The date of the batch.';
comment on column expiring_stock.last_week is 'The last whole week in which it can be sold, given min_shelf_life_weeks. It may have passed.';
comment on column expiring_stock.batch_quantity is 'Jars in stock with this date.';
comment on column expiring_stock.quantity is 'Those that the forecast leaves unsold.';
comment on column expiring_stock.value is 'quantity times unit_cost.';
comment on column inventory_projection.opening_stock is 'Jars at the start of the week, without those in expiring_stock.';

alter table kpi_weekly add column closing_stock bigint;
alter table kpi_weekly add column max_stock bigint;
alter table kpi_weekly add column overflow_jars bigint;
comment on column kpi_weekly.hours_available is 'The regular hours of all sites.';
comment on column kpi_weekly.closing_stock is 'Jars of all products at the end of the week.';
comment on column kpi_weekly.max_stock is 'The jars that the warehouse holds. Empty for no limit.';
comment on column kpi_weekly.overflow_jars is 'Jars of closing stock above that.';

alter table kpi_run add column max_overflow_jars bigint;
alter table kpi_run add column expiring_jars bigint;
alter table kpi_run add column expiring_value double;
comment on column kpi_run.max_overflow_jars is 'The most jars above max_stock in any one week.';
comment on column kpi_run.expiring_jars is 'Jars of the opening stock that will not sell in time, be it in the tail.';
comment on column kpi_run.expiring_value is 'Their value. It is not part of runs.cost.';

comment on column exceptions.kind is 'stock_out, thin_buffer, beyond_cover, expiry, overtime, extra_hours, below_minimum, smoothing_excess, overflow or component_shortage.';
comment on column exceptions.quantity is 'The size of the finding: hours for a site, the unit of a component, otherwise jars.';
comment on column exceptions.reason is 'frozen_weeks, bulk_not_available, firm_order, not_enough_hours, component, no_site, lot_rule, cover_rule, cheaper, not_optimal, opening_stock, lead_time, lost_returns, too_little_work, whole_fills, notice, too_little_demand, too_old or buffers. Empty for a smoothing_excess or an overflow with no known cause.';
comment on column exceptions.component is 'The component, for a component_shortage. For the reason component, the one that is lacking for the most jars.';
comment on column kpi_weekly.schedule_bound is 'Proven: no schedule of these fills has a lower objective, unless it has more overtime, dearer extra hours or more hours below the minimums. Empty if there is no bound.';
comment on column method_comparison.schedule_bound is 'The sum of the weeks'' proven bounds, as in kpi_weekly.';
