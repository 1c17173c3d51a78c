create table exceptions (
    run_id varchar not null,
    kind varchar not null,
    severity varchar not null,
    sku varchar,
    site varchar,
    week varchar not null,
    week_start date not null,
    phase varchar not null,
    quantity double not null,
    reason varchar,
    message varchar not null
);
comment on table exceptions is 'One row per finding that a planner should look at.';
comment on column exceptions.kind is 'stock_out, thin_buffer, overtime or smoothing_excess.';
comment on column exceptions.severity is 'critical, warning or info.';
comment on column exceptions.quantity is 'The size of the finding: hours for overtime, otherwise jars.';
comment on column exceptions.reason is 'The cause, where it is known.';
comment on column exceptions.message is 'The finding in plain words.';
