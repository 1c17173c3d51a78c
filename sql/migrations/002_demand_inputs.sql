alter table products add column service_level double;
alter table products add column buffer_aim varchar;
comment on column products.service_level is 'The share of demand to meet from stock: its own, or else the setting. Empty if neither is given.';
comment on column products.buffer_aim is 'What a buffer that is learnt from sales aims at: service_level if it has one, else least_cost if a stockout_cost was given, else default.';

create table inputs.forecast_history (run_id varchar not null, sku varchar, made_in varchar, week varchar, quantity double);
comment on table inputs.forecast_history is 'Past forecasts, each with the first week of the plan that it served.';
