alter table production_plan add column sellable_from varchar;
comment on column production_plan.sellable_from is 'The first week in which its jars can be sold: the week of the fill plus release_weeks.';

alter table kpi_weekly add column waiting_stock bigint;
alter table kpi_weekly add column waiting_value double;
alter table kpi_weekly add column to_kits bigint;
comment on column kpi_weekly.waiting_stock is 'The jars that still wait for their release at the end of the week. They are no part of closing_stock.';
comment on column kpi_weekly.waiting_value is 'Those jars at unit_cost. It comes on top of inventory_value.';
comment on column kpi_weekly.to_kits is 'The jars that go into kits. They are no part of the demand.';

alter table kpi_run add column average_waiting_value double;
comment on column kpi_run.average_waiting_value is 'The mean of the weeks'' waiting_value. It comes on top of average_inventory_value.';
comment on column kpi_run.expiring_jars is 'The jars in expiring_stock: those of the opening stock, and of the horizon''s fills, that will not sell in time.';

comment on column inventory_projection.weeks_of_inventory is 'Weeks until customers and kits have taken the closing stock, with no further fills. Empty if they never do.';

alter table expiring_stock add column fill_week varchar;
comment on table expiring_stock is 'One row per product and date of the opening stock, and per fill, of which some jars will not sell in time.';
comment on column expiring_stock.fill_week is 'The week of the fill, whose jars inventory_projection still counts. Empty for opening stock, which it leaves out.';
comment on column expiring_stock.best_before is 'The date of the batch. For a fill, the last day of its shelf_life_weeks.';
comment on column expiring_stock.batch_quantity is 'Jars in stock with this date, or the jars of the fill.';
comment on column inventory_projection.opening_stock is 'Jars that can be sold at the start of the week, without the opening stock that is in expiring_stock.';

alter table component_projection add column expired double;
comment on column component_projection.expired is 'What is left of dated stock that could last be used in the week before. It leaves the stock in this week.';

create table kit_parts (
    run_id varchar not null,
    sku varchar not null,
    week varchar not null,
    week_start date not null,
    phase varchar not null,
    part varchar not null,
    per_kit double not null,
    quantity bigint not null
);
comment on table kit_parts is 'One row per fill of a kit and product that goes into it.';
comment on column kit_parts.sku is 'The kit.';
comment on column kit_parts.part is 'The sku of the product that goes into it.';
comment on column kit_parts.per_kit is 'Jars of the part in one kit.';
comment on column kit_parts.quantity is 'The jars of the part that the fill needs, rounded up.';
