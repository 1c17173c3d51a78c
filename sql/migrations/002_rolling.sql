alter table runs add column is_final boolean;
alter table runs add column replaced_run_id varchar;
alter table runs add column withdrawn_at timestamp;
comment on column runs.status is 'published, withdrawn (a plan that was taken out of use), rejected (the input or settings were at fault), failed, or for the commands that make no plan: compared, explored (scenarios) or backtested.';
comment on column runs.is_final is 'Whether this is the last published run of its week. A later run of that week takes it over.';
comment on column runs.replaced_run_id is 'For a week that was run again: its last published run until then.';
comment on column runs.withdrawn_at is 'When the plan was withdrawn, in UTC.';
comment on column runs.input_hash is 'Equal for two runs of one version whose cleaned input tables are equal.';

alter table plan_changes add column site varchar;
alter table plan_changes add column previous_site varchar;
comment on column plan_changes.change is 'new, dropped, moved (by four weeks at most, in any size), resized, or relocated (the same frozen fill at another site).';
comment on column plan_changes.site is 'Its site in this plan. Empty for a dropped fill.';
comment on column plan_changes.previous_site is 'Its site in the previous plan. Empty for a new fill.';

create table rerun_changes (
    run_id varchar not null,
    change varchar not null,
    sku varchar not null,
    week varchar not null,
    week_start date not null,
    phase varchar not null,
    quantity bigint not null,
    previous_week varchar,
    previous_quantity bigint not null,
    site varchar,
    previous_site varchar
);
comment on table rerun_changes is 'For a week that was run again: one row per fill that differs from the plan of runs.replaced_run_id.';
comment on column rerun_changes.change is 'As in plan_changes.';
comment on column rerun_changes.week is 'The ISO week of the fill; for a dropped one, the week that it had.';
comment on column rerun_changes.quantity is 'Jars in this run; 0 for a dropped fill.';
comment on column rerun_changes.previous_week is 'Its week in the replaced run. Empty for a new fill.';
comment on column rerun_changes.previous_quantity is 'Jars in the replaced run; 0 for a new fill.';
comment on column rerun_changes.site is 'Its site in this run. Empty for a dropped fill.';
comment on column rerun_changes.previous_site is 'Its site in the replaced run. Empty for a new fill.';

create table inputs.carried_fills (run_id varchar not null, sku varchar, week varchar, quantity bigint, site varchar);
comment on table inputs.carried_fills is 'Those of the firm orders that were carried from the previous plan.';

-- Until now, a run either had a table of firm orders or carried all of them.
insert into inputs.carried_fills by name
from inputs.firm_orders
where run_id not in (select run_id from inputs.sources where table_name = 'firm_orders');
