create table inputs.carried_stock (
    run_id varchar not null, sku varchar, fill_week varchar, order_id varchar, sellable_from varchar, best_before date,
    quantity bigint, is_counted boolean
);
comment on table inputs.carried_stock is 'The lots that by the previous plan were waiting for their release. Those that were not counted have been added to the inventory.';

create table inputs.count_conventions (run_id varchar not null, convention varchar, doubt double, is_listed boolean);
comment on table inputs.count_conventions is 'How much speaks against each value of stock_count, and whether the inventory lists the waiting jars itself. The next run starts from this.';

alter table plan_vs_actual add column waiting_stock bigint;
alter table plan_vs_actual add column to_kits bigint;
alter table plan_vs_actual add column projected_to_kits bigint;
alter table plan_vs_actual add column judged_in varchar;
comment on column plan_vs_actual.projected_stock is 'The closing stock that the plan projected, with the jars that were to wait for their release.';
comment on column plan_vs_actual.actual_stock is 'The stock that the run of the next week started from, waiting jars included. Empty if that week had no run.';
comment on column plan_vs_actual.waiting_stock is 'The part of actual_stock that could not be sold yet.';
comment on column plan_vs_actual.to_kits is 'The jars that went into kits: as planned, less those of kit fills that fell short.';
comment on column plan_vs_actual.projected_to_kits is 'The jars that were to go into kits.';
comment on column plan_vs_actual.judged_in is 'The first week of the run that could first judge the fill. Empty while its jars wait and are in no count or report.';

comment on column plan_changes.reason is 'Why it changed: edit, sold_more, sold_less, fill_missed, stock_lower, stock_higher, forecast_rose, forecast_fell, buffer_rose, buffer_fell, hours, component, product_data, settings, kit_fill, other_fill, making_room, cheaper, smoothing, other_jobs or replanned. Empty for a run of a version before 0.3.0.';
