alter table demand_forecast add column base bigint;
alter table demand_forecast add column events bigint;
alter table demand_forecast add column override bigint;
alter table demand_forecast add column orders bigint;
alter table demand_forecast add column ordered bigint;
alter table demand_forecast add column event_names varchar;
comment on column demand_forecast.base is 'The forecast, given or own, with what it takes over from a product that it replaces. With the next three it adds up to quantity. All are empty for a run of a version before 0.3.0.';
comment on column demand_forecast.events is 'The jars that events add to that. Negative for a closure, or the dip after a promotion.';
comment on column demand_forecast.override is 'The jars that an override adds to those two, or takes off.';
comment on column demand_forecast.orders is 'The jars that customer orders add: the extra ones, and ordinary ones as far as they exceed the rest.';
comment on column demand_forecast.ordered is 'All jars of quantity that customers have ordered. They need no buffer.';
comment on column demand_forecast.event_names is 'The events of that product and week, if any.';

create table sales_corrections (
    run_id varchar not null,
    sku varchar not null,
    week varchar not null,
    week_start date not null,
    sold bigint not null,
    counted bigint not null,
    reason varchar not null
);
comment on table sales_corrections is 'One row per product and past week whose sales the forecast does not take as they are. To overrule one, give the week a row in sales_overrides.';
comment on column sales_corrections.sold is 'Jars sold, less returns, with those of the products that it replaces or is replaced by, which have the same row.';
comment on column sales_corrections.counted is 'The jars that the week counts for instead.';
comment on column sales_corrections.reason is 'one_off (far above or below the weeks around it), credited (a credit, or the sale that it took back), closed (all products sold little), extra_order (a known one is taken off) or override (the planner''s figure).';
