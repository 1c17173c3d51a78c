alter table inventory_projection add column stockout_probability double;
alter table inventory_projection add column expected_lost_sales double;
comment on column inventory_projection.stockout_probability is 'The chance of losing a sale in the week, given the errors of past forecasts and a new plan every week. Empty without enough sales_history.';
comment on column inventory_projection.expected_lost_sales is 'The jars lost on average, on the same terms.';

alter table kpi_weekly add column expected_lost_sales double;
alter table kpi_weekly add column expected_fill_rate double;
comment on column kpi_weekly.expected_lost_sales is 'Jars lost on average, given the errors of past forecasts. Empty without enough sales_history.';
comment on column kpi_weekly.expected_fill_rate is 'The share of demand met, on the same terms.';

alter table kpi_run add column expected_lost_sales double;
alter table kpi_run add column expected_fill_rate double;
comment on column kpi_run.expected_lost_sales is 'Jars lost on average, given the errors of past forecasts. Empty without enough sales_history.';
comment on column kpi_run.expected_fill_rate is 'The share of demand met, on the same terms.';

create table demand_forecast (
    run_id varchar not null,
    sku varchar not null,
    week varchar not null,
    week_start date not null,
    phase varchar not null,
    quantity bigint not null,
    source varchar not null,
    interval_low bigint,
    interval_high bigint,
    own_quantity bigint
);
comment on table demand_forecast is 'One row per product and week: the demand that was planned for, and how sure it is.';
comment on column demand_forecast.quantity is 'Jars of demand.';
comment on column demand_forecast.source is 'given (the forecast table) or own (made from sales_history).';
comment on column demand_forecast.interval_low is 'Demand falls below this in one week out of ten, or fewer, as forecast one lead time ahead. Empty without enough sales_history.';
comment on column demand_forecast.interval_high is 'The same, for demand above it.';
comment on column demand_forecast.own_quantity is 'fillplan''s own forecast, whichever was planned for. Empty without sales of the product.';

create table buffer_reasons (
    run_id varchar not null,
    sku varchar not null,
    buffer_target bigint not null,
    decided_by varchar not null,
    pattern varchar,
    error_source varchar,
    error_weeks bigint,
    own_share double,
    typical_error double,
    foreseen_error double,
    lot bigint,
    lost_sale_price double,
    expected_fill_rate double,
    reason varchar not null
);
comment on table buffer_reasons is 'One row per product, if there is a sales_history: why its buffer in the first week that is not frozen is what it is.';
comment on column buffer_reasons.buffer_target is 'Jars. Other weeks follow their forecast in the same way.';
comment on column buffer_reasons.decided_by is 'errors, limit (weeks of coming demand), safety_stock, or buffer_weeks if the history is too short. Only then are the next columns empty.';
comment on column buffer_reasons.pattern is 'The products whose errors it shares the shape of: slow, regular, fast, intermittent, new or paused.';
comment on column buffer_reasons.error_source is 'Whose past errors: those of the given forecasts, of fillplan''s own, or only borrowed from other products.';
comment on column buffer_reasons.error_weeks is 'How many past forecasts of this product could be set against sales.';
comment on column buffer_reasons.own_share is 'How much of its error comes from those. The rest is borrowed from products that sell as much.';
comment on column buffer_reasons.typical_error is 'The mean error to expect over the frozen weeks and one more, in jars.';
comment on column buffer_reasons.foreseen_error is 'Jars by which recent sales point above the given forecast in those weeks; below it if negative.';
comment on column buffer_reasons.lot is 'The lot that the buffer reckons with. A larger one runs low less often.';
comment on column buffer_reasons.lost_sale_price is 'What a lost jar is weighed at: stockout_cost, or the lowest price that meets the service level.';
comment on column buffer_reasons.expected_fill_rate is 'The share of its demand that its buffers meet in the long run, given enough hours.';
comment on column buffer_reasons.reason is 'The same in words.';

create table service_tradeoff (
    run_id varchar not null,
    service_level double,
    expected_fill_rate double not null,
    buffer_jars double not null,
    inventory_value double not null
);
comment on table service_tradeoff is 'One row per service level that could be set for all products, and one for the plan as it is. Empty without enough sales_history.';
comment on column service_tradeoff.service_level is 'The setting. Empty for the plan as it is.';
comment on column service_tradeoff.expected_fill_rate is 'The share of demand met in the long run, given enough hours. Above the level if lots alone meet more, below it if it is out of reach.';
comment on column service_tradeoff.buffer_jars is 'All buffers together, in an average week.';
comment on column service_tradeoff.inventory_value is 'The plan''s average inventory value, with the difference in buffers.';

create table stockout_risks (
    run_id varchar not null,
    sku varchar not null,
    week varchar not null,
    week_start date not null,
    phase varchar not null,
    stockout_probability double not null,
    expected_lost_sales double not null,
    jars_short bigint not null,
    remedy varchar not null
);
comment on table stockout_risks is 'One row per product with more than a 5% chance of running out in a frozen week, which no later plan can mend, and a jar or more to lose on average.';
comment on column stockout_risks.week is 'The first such week.';
comment on column stockout_risks.stockout_probability is 'The chance in its worst frozen week.';
comment on column stockout_risks.expected_lost_sales is 'Jars lost on average, over all frozen weeks.';
comment on column stockout_risks.jars_short is 'The jars more by that week that would bring the chance down to 5%.';
comment on column stockout_risks.remedy is 'What would help, in words.';

comment on column backtest_results.actuals is 'Where demand came from: table (actuals), history (sales_history) or invented.';
