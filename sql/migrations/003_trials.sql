-- The service that each plan of a trial can expect, given the errors of past forecasts.
alter table scenario_results add column expected_lost_sales double;
alter table scenario_results add column expected_fill_rate double;
alter table scenario_weeks add column expected_lost_sales double;
alter table scenario_products add column expected_lost_sales double;
comment on column scenario_results.expected_lost_sales is 'Jars lost on average, given the errors of past forecasts. Empty without enough sales_history.';
comment on column scenario_results.expected_fill_rate is 'The share of demand met, on the same terms.';
comment on column scenario_weeks.expected_lost_sales is 'Jars lost on average, given the errors of past forecasts. Empty without enough sales_history.';
comment on column scenario_products.expected_lost_sales is 'Jars lost on average, given the errors of past forecasts. Empty without enough sales_history.';

alter table method_comparison add column expected_lost_sales double;
alter table method_comparison add column expected_fill_rate double;
comment on column method_comparison.expected_lost_sales is 'Jars lost on average, given the errors of past forecasts. Empty without enough sales_history.';
comment on column method_comparison.expected_fill_rate is 'The share of demand met, on the same terms.';

alter table service_tradeoff add column horizon_fill_rate double;
comment on column service_tradeoff.horizon_fill_rate is 'An estimate of the kpi_run.expected_fill_rate of a run at this level.';
comment on column service_tradeoff.inventory_value is 'An estimate of the kpi_run.average_inventory_value of a run at this level.';
comment on column service_tradeoff.expected_fill_rate is 'The share of demand met in the long run, given enough hours. For a level, it is that of the products that follow the setting. Above the level if lots alone meet more, below it if it is out of reach.';
comment on table service_tradeoff is 'One row per value that the setting service_level could have, and one for the plan as it is. A product with another level of its own keeps that. Empty without enough sales_history.';
