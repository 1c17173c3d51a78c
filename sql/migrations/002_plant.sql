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

comment on column exceptions.component is 'The component, for a component_shortage. For the reason component, the one that is lacking for the most jars.';
comment on column exceptions.reason is 'frozen_weeks, bulk_not_available, firm_order, component, not_enough_hours, no_site, lot_rule, cover_rule, cheaper, not_optimal, opening_stock or lead_time. Empty for a smoothing_excess with no known cause.';
