alter table products add column first_sale_week varchar;
alter table products add column last_sale_week varchar;
alter table products add column replaces varchar;
comment on column products.first_sale_week is 'It has no demand before this week.';
comment on column products.last_sale_week is 'It has no demand after this week.';
comment on column products.replaces is 'The product whose history it takes over, and whose demand once that has ended.';

create table inputs.events (run_id varchar not null, week varchar, event varchar, sku varchar, discount double, factor double);
comment on table inputs.events is 'Promotions, fairs and closures, past and future. Without a sku, one is for all products.';

create table inputs.customer_orders (run_id varchar not null, sku varchar, week varchar, quantity bigint, is_extra boolean);
comment on table inputs.customer_orders is 'The jars that customers have ordered and that are still to be delivered.';

create table inputs.forecast_overrides (run_id varchar not null, sku varchar, week varchar, quantity double);
comment on table inputs.forecast_overrides is 'The planner''s own figures, in place of the forecast.';

create table inputs.sales_overrides (run_id varchar not null, sku varchar, week varchar, quantity double);
comment on table inputs.sales_overrides is 'The jars that the planner wants past weeks to count for.';

create table inputs.credits (run_id varchar not null, sku varchar, week varchar, quantity bigint);
comment on table inputs.credits is 'The jars by which a past week''s returns exceeded its sales.';

create table inputs.past_orders (run_id varchar not null, sku varchar, week varchar, quantity bigint);
comment on table inputs.past_orders is 'The extra orders of past weeks, which are not learnt as usual demand.';

create table inputs.unforecast (run_id varchar not null, sku varchar, weekly_sales double);
comment on table inputs.unforecast is 'The products that still sell, though their given forecast is missing or 0.';
