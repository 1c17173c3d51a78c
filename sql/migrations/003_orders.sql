create table actions (
    run_id varchar not null,
    rank integer not null,
    urgency varchar not null,
    kind varchar not null,
    order_id varchar,
    sku varchar,
    component varchar,
    site varchar,
    supplier varchar,
    quantity double,
    unit varchar,
    due_date date not null,
    jars_at_stake double,
    value_at_stake double,
    instruction varchar not null,
    reason varchar not null,
    if_ignored varchar not null,
    message varchar not null
);
comment on table actions is 'One row per thing to do before the next run.';
comment on column actions.rank is 'Its place in the list, from 1: by urgency, then due_date, then value_at_stake.';
comment on column actions.urgency is 'urgent (sales or fills are in danger), this_week, or can_wait.';
comment on column actions.kind is 'release, change, cancel, make_up, add_fill, order, expedite, defer, chase, rush, ask_hours or sell_off.';
comment on column actions.order_id is 'The order that it is about: fillplan''s number, or else the one that the input gives.';
comment on column actions.component is 'The component.';
comment on column actions.supplier is 'The component''s supplier, if it has one.';
comment on column actions.quantity is 'In the unit beside it.';
comment on column actions.unit is 'jars, h, or the unit of the component.';
comment on column actions.due_date is 'When the job starts, the delivery is wanted or was due, or the jars or hours are needed.';
comment on column actions.jars_at_stake is 'The jars that are lost, held up or filled for nothing if it is ignored.';
comment on column actions.value_at_stake is 'Those jars at their unit_cost, or else the money that is spent for nothing.';
comment on column actions.instruction is 'What to do.';
comment on column actions.reason is 'Why.';
comment on column actions.if_ignored is 'What happens otherwise.';
comment on column actions.message is 'Those three together.';

alter table production_plan add column order_id varchar;
alter table production_plan add column is_released boolean;
comment on column production_plan.order_id is 'The fill''s number. It stays the same from run to run, also if the fill moves or is resized.';
comment on column production_plan.is_released is 'Whether the workshop has the order, or gets it with this run''s actions.';

alter table schedule add column order_id varchar;
alter table schedule add column start_date date;
alter table schedule add column end_date date;
comment on column schedule.order_id is 'The number of the fill.';
comment on column schedule.start_date is 'The day of start_hour, with the week''s hours spread evenly over the site''s working days.';
comment on column schedule.end_date is 'The day of end_hour.';

alter table sites add column working_days varchar;
comment on column sites.working_days is 'The days on which it fills, as in Mon Tue Thu.';

alter table purchase_plan add column order_id varchar;
alter table purchase_plan add column supplier varchar;
alter table purchase_plan add column unit varchar;
alter table purchase_plan add column unit_cost double;
comment on table purchase_plan is 'One row per component in an order. Empty without a components table.';
comment on column purchase_plan.order_id is 'The order''s number, which all that one supplier gets in one week shares. It stays the same from run to run.';
comment on column purchase_plan.supplier is 'The component''s supplier, if it has one.';
comment on column purchase_plan.unit is 'What the component is counted in, if that is given.';
comment on column purchase_plan.unit_cost is 'The price of one unit.';

alter table component_projection add column inventory_value double;
comment on column component_projection.inventory_value is 'closing_stock times unit_cost, and 0 while that is below zero.';
comment on column component_projection.receipts is 'What was on its way already, from component_receipts. A delivery that is to be expedited counts in its new week.';
alter table kpi_weekly add column component_value double;
comment on column kpi_weekly.component_value is 'The closing stock of components at their unit_cost. With inventory_value and waiting_value, it is the money tied up in stock.';
alter table kpi_run add column average_component_value double;
comment on column kpi_run.average_component_value is 'The mean of component_value. Empty without components.';

alter table plan_vs_actual add column order_id varchar;
alter table plan_vs_actual add column jars_reported bigint;
comment on column plan_vs_actual.order_id is 'The number of the planned fill.';
comment on column plan_vs_actual.jars_reported is 'What fills_done reports of it. If there is a report, jars_done and fill_status follow from that.';

alter table inputs.components add column supplier varchar;
alter table inputs.components add column safety_stock double;
alter table inputs.components add column unit varchar;

create table inputs.fills_done (run_id varchar not null, sku varchar, week varchar, quantity bigint, order_id varchar);
comment on table inputs.fills_done is 'The jars that the workshops reported, with the reports that earlier runs were given.';

create table inputs.listed_orders (
    run_id varchar not null,
    order_id varchar,
    sku varchar,
    component varchar,
    week varchar,
    is_fixed boolean,
    is_in_erp boolean,
    state varchar,
    quantity double
);
comment on table inputs.listed_orders is 'The orders in firm_orders and component_receipts, one by one: open, overdue or closed.';
-- Until now, no delivery was expedited.
insert into inputs.listed_orders by name
select *, true as is_fixed, true as is_in_erp, 'open' as state from inputs.component_receipts;

create table inputs.earlier_orders (
    run_id varchar not null,
    recency bigint,
    is_previous boolean,
    is_released boolean,
    is_settled boolean,
    order_id varchar,
    sku varchar,
    site varchar,
    component varchar,
    supplier varchar,
    week varchar,
    arrival_week varchar,
    quantity double
);
comment on table inputs.earlier_orders is 'The orders of the previous plan and of the same week''s earlier runs. A settled one is made, closed or placed.';

create table inputs.order_series (run_id varchar not null, last_serial bigint);
comment on table inputs.order_series is 'The highest order number that was used before the run.';
insert into inputs.order_series select run_id, 0 from runs where status in ('published', 'withdrawn');
