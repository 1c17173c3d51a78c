create table purchase_plan (
    run_id varchar not null,
    component varchar not null,
    week varchar not null,
    week_start date not null,
    phase varchar not null,
    arrival_week varchar not null,
    quantity double not null,
    cost double not null
);
comment on table purchase_plan is 'One row per order of a component. Empty without a components table.';
comment on column purchase_plan.component is 'The component to order.';
comment on column purchase_plan.week is 'The ISO week in which to place the order.';
comment on column purchase_plan.arrival_week is 'The ISO week at whose start it arrives.';
comment on column purchase_plan.quantity is 'In the unit of the component.';
comment on column purchase_plan.cost is 'order_cost, plus quantity times unit_cost. It is not part of runs.cost.';

create table component_projection (
    run_id varchar not null,
    component varchar not null,
    week varchar not null,
    week_start date not null,
    phase varchar not null,
    opening_stock double not null,
    receipts double not null,
    returns double not null,
    arrivals double not null,
    required double not null,
    closing_stock double not null,
    shortage double not null
);
comment on table component_projection is 'One row per component and week: its stock if the plan and the purchase plan are followed.';
comment on column component_projection.component is 'The component. Quantities are in its own unit.';
comment on column component_projection.opening_stock is 'Stock at the start of the week, before anything arrives.';
comment on column component_projection.receipts is 'What was on its way already, from component_receipts.';
comment on column component_projection.returns is 'What customers bring back from the sales that the plan projects.';
comment on column component_projection.arrivals is 'What arrives of the orders in purchase_plan.';
comment on column component_projection.required is 'What the fills of the week use.';
comment on column component_projection.closing_stock is 'Stock at the end of the week. Below zero while fills are waiting for it.';
comment on column component_projection.shortage is 'The part of required that is not there in time.';

create table inputs.components (
    run_id varchar not null,
    component varchar,
    name varchar,
    stock double,
    min_order double,
    order_multiple double,
    lead_time_weeks bigint,
    order_cost double,
    holding_cost double,
    unit_cost double,
    return_rate double,
    return_lag_weeks bigint
);
comment on table inputs.components is 'The components, with defaults filled in.';

create table inputs.bill_of_materials (run_id varchar not null, sku varchar, component varchar, per_jar double);
comment on table inputs.bill_of_materials is 'How much of each component a jar of each product takes.';

create table inputs.component_receipts (run_id varchar not null, component varchar, week varchar, quantity double);
comment on table inputs.component_receipts is 'Components that were on their way already.';
