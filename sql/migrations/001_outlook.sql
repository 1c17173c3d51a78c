create table plan_changes (
    run_id varchar not null,
    change varchar not null,
    sku varchar not null,
    week varchar not null,
    week_start date not null,
    phase varchar not null,
    quantity bigint not null,
    previous_week varchar,
    previous_quantity bigint not null
);
comment on table plan_changes is 'One row per fill that differs from the plan of runs.previous_run_id, in the weeks that both plans show.';
comment on column plan_changes.change is 'new, dropped, moved (by four weeks at most, in any size) or resized.';
comment on column plan_changes.week is 'The ISO week of the fill; for a dropped one, the week that it had.';
comment on column plan_changes.quantity is 'Jars in this plan; 0 for a dropped fill.';
comment on column plan_changes.previous_week is 'Its week in the previous plan. Empty for a new fill.';
comment on column plan_changes.previous_quantity is 'Jars in the previous plan; 0 for a new fill.';

create table capacity_outlook (
    run_id varchar not null,
    week varchar not null,
    week_start date not null,
    phase varchar not null,
    hours_available double not null,
    hours_planned double not null,
    hours_needed double not null,
    hours_short double not null,
    hours_for_demand double not null,
    hour_value double
);
comment on table capacity_outlook is 'One row per week: the hours of all sites together, and what more of them would be worth.';
comment on column capacity_outlook.hours_available is 'The hours that all sites have.';
comment on column capacity_outlook.hours_planned is 'Filling and changeover hours in the schedule, overtime included.';
comment on column capacity_outlook.hours_needed is 'hours_planned, plus an estimate for the jars that newly go short in this week for lack of hours.';
comment on column capacity_outlook.hours_short is 'That estimate, plus overtime.';
comment on column capacity_outlook.hours_for_demand is 'An estimate of the hours that filling just this week''s demand would take, changeovers included.';
comment on column capacity_outlook.hour_value is 'An estimate of what one more hour would save, from the duals of the linear relaxation. Empty for a method that has none.';
