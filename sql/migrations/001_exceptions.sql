create table exceptions (
    run_id varchar not null,
    kind varchar not null,
    severity varchar not null,
    sku varchar,
    site varchar,
    component varchar,
    week varchar not null,
    week_start date not null,
    phase varchar not null,
    quantity double not null,
    reason varchar,
    message varchar not null
);
comment on table exceptions is 'One row per finding that a planner should look at.';
comment on column exceptions.kind is 'stock_out, thin_buffer, beyond_cover, overtime, smoothing_excess or component_shortage.';
comment on column exceptions.severity is 'critical, warning or info.';
comment on column exceptions.component is 'The component, for a component_shortage.';
comment on column exceptions.quantity is 'The size of the finding: hours for overtime, the unit of a component, otherwise jars.';
comment on column exceptions.reason is 'frozen_weeks, bulk_not_available, firm_order, not_enough_hours, no_site, lot_rule, cover_rule, cheaper, not_optimal, opening_stock or lead_time. Empty for a smoothing_excess with no known cause.';
comment on column exceptions.message is 'The finding in plain words, and what would help.';
