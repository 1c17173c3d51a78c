alter table inputs.previous_fills add column site varchar;
alter table inputs.previous_fills add column job bigint;
comment on table inputs.previous_fills is 'The fills of the earlier plan that the run started from. job numbers them in running order.';

create table inputs.previous_products (
    run_id varchar not null,
    sku varchar,
    kept_weeks bigint,
    add_cost double,
    drop_cost double,
    resize_cost double,
    buffer_leeway double,
    has_news boolean
);
comment on table inputs.previous_products is 'What it cost to change each product''s fills in the first kept_weeks of that plan.';

create table inputs.multipliers (run_id varchar not null, name varchar, week_index bigint, value double);
comment on table inputs.multipliers is 'The Lagrange multipliers of the run''s bound, which a later run starts from.';

create table inputs.previous_multipliers (run_id varchar not null, name varchar, week_index bigint, value double);
comment on table inputs.previous_multipliers is 'Those that this run started from.';

-- Until now, previous_fills had a row for each product and near week, and only with a stability_cost.
insert into inputs.previous_products
select
    run_id, sku, (settings ->> 'frozen_weeks')::bigint + count(*),
    (settings ->> 'stability_cost')::double as add_cost, add_cost, 0, 0, true
from inputs.previous_fills join runs using (run_id)
group by run_id, sku, settings;
