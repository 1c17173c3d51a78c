-- Money apart from penalties, the rules of the plant, and each scenario in words.
alter table method_comparison add column money_in_cost double;
alter table method_comparison add column penalties_in_cost double;
alter table method_comparison add column horizon_holding_cost double;
alter table method_comparison add column horizon_setup_cost double;
alter table method_comparison add column horizon_deep_clean_cost double;
alter table method_comparison add column horizon_money double;
alter table method_comparison add column horizon_stockout_cost double;
alter table method_comparison add column horizon_buffer_cost double;
alter table method_comparison add column horizon_smoothing_cost double;
alter table method_comparison add column horizon_penalties double;
alter table method_comparison add column buffer_shortfall bigint;
alter table method_comparison add column mean_weekly_deviation double;
comment on column method_comparison.money_in_cost is 'The part of cost that is for holding, set-ups, extra hours and outside storage, tail included.';
comment on column method_comparison.penalties_in_cost is 'The rest of cost: the penalties for lost sales, thin buffers and uneven weeks, tail included.';
comment on column method_comparison.horizon_holding_cost is 'The cost of holding stock, without the tail.';
comment on column method_comparison.horizon_setup_cost is 'The cost of the fills, without the tail.';
comment on column method_comparison.horizon_deep_clean_cost is 'The cost of the deep cleans, without the tail.';
comment on column method_comparison.horizon_money is 'What is spent: these three, horizon_extra_hour_cost and horizon_overflow_cost.';
comment on column method_comparison.horizon_stockout_cost is 'The penalty for lost sales, without the tail.';
comment on column method_comparison.horizon_buffer_cost is 'The penalty for thin buffers, without the tail.';
comment on column method_comparison.horizon_smoothing_cost is 'The penalty for uneven weeks, without the tail.';
comment on column method_comparison.horizon_penalties is 'The sum of these three. With default settings they are ranks, not prices.';
comment on column method_comparison.buffer_shortfall is 'Jars by which the closing stock is below the buffer, summed over products and weeks.';
comment on column method_comparison.mean_weekly_deviation is 'The mean difference in jars between neighbouring open weeks.';
comment on table method_comparison is 'One row per method of a `fillplan compare` run. Costs include the tail, unless their name starts with horizon; the KPIs and hours do not.';

alter table scenario_results add column description varchar;
alter table scenario_results add column money_in_cost double;
alter table scenario_results add column penalties_in_cost double;
alter table scenario_results add column deep_clean_cost double;
alter table scenario_results add column money double;
alter table scenario_results add column buffer_cost double;
alter table scenario_results add column penalties double;
alter table scenario_results add column buffer_shortfall bigint;
comment on column scenario_results.description is 'What the scenario changes, in plain words.';
comment on column scenario_results.money_in_cost is 'The part of cost that is for holding, set-ups, extra hours and outside storage, tail included.';
comment on column scenario_results.penalties_in_cost is 'The rest of cost: the penalties for lost sales, thin buffers and uneven weeks, tail included.';
comment on column scenario_results.deep_clean_cost is 'The cost of the deep cleans.';
comment on column scenario_results.money is 'What is spent: holding_cost + setup_cost + deep_clean_cost + extra_hour_cost + overflow_cost.';
comment on column scenario_results.buffer_cost is 'The penalty for thin buffers.';
comment on column scenario_results.penalties is 'stockout_cost + buffer_cost + smoothing_cost. With default settings these are ranks, not prices.';
comment on column scenario_results.buffer_shortfall is 'Jars by which the closing stock is below the buffer, summed over products and weeks.';
comment on table scenario_results is 'One row per scenario of a `fillplan scenarios` run, the base first. Only cost, its two parts, unavoidable_cost, the bound and the gap include the tail.';

alter table backtest_results add column deep_clean_cost double;
alter table backtest_results add column money double;
alter table backtest_results add column buffer_cost double;
alter table backtest_results add column penalties double;
alter table backtest_results add column buffer_shortfall bigint;
comment on column backtest_results.deep_clean_cost is 'The cost of the deep cleans.';
comment on column backtest_results.money is 'What is spent: holding_cost + setup_cost + deep_clean_cost + extra_hour_cost + overflow_cost.';
comment on column backtest_results.buffer_cost is 'The penalty for thin buffers, against the policy''s own buffer of the demand that came.';
comment on column backtest_results.penalties is 'stockout_cost + buffer_cost + smoothing_cost. With default settings these are ranks, not prices.';
comment on column backtest_results.buffer_shortfall is 'Jars by which the closing stock is below the buffer, summed over products and weeks.';

alter table method_comparison add column extra_hour_cost double;
alter table method_comparison add column overflow_cost double;
alter table method_comparison add column horizon_extra_hour_cost double;
alter table method_comparison add column horizon_overflow_cost double;
alter table method_comparison add column extra_hours double;
alter table method_comparison add column hours_below_minimum double;
alter table method_comparison add column expiring_jars bigint;
alter table method_comparison add column expiring_value double;
alter table method_comparison add column max_overflow_jars bigint;
comment on column method_comparison.extra_hour_cost is 'The cost of extra hours, tail included.';
comment on column method_comparison.overflow_cost is 'The cost of storing outside what is above max_stock, tail included.';
comment on column method_comparison.horizon_extra_hour_cost is 'The cost of extra hours, without the tail.';
comment on column method_comparison.horizon_overflow_cost is 'The cost of storing outside what is above max_stock, without the tail.';
comment on column method_comparison.extra_hours is 'Extra hours that are worked. NULL if no site offers any.';
comment on column method_comparison.hours_below_minimum is 'Hours of filling that the sites lack for their minimums. NULL if none has one.';
comment on column method_comparison.expiring_jars is 'Jars of the opening stock that will not sell in time, be it in the tail. NULL if no stock has a date.';
comment on column method_comparison.expiring_value is 'Their value at unit_cost. It is no part of any cost.';
comment on column method_comparison.max_overflow_jars is 'Jars above max_stock in the fullest week. NULL without a max_stock.';

alter table scenario_results add column extra_hour_cost double;
alter table scenario_results add column overflow_cost double;
alter table scenario_results add column extra_hours double;
alter table scenario_results add column hours_below_minimum double;
alter table scenario_results add column expiring_jars bigint;
alter table scenario_results add column expiring_value double;
alter table scenario_results add column max_overflow_jars bigint;
comment on column scenario_results.extra_hour_cost is 'The cost of extra hours.';
comment on column scenario_results.overflow_cost is 'The cost of storing outside what is above max_stock.';
comment on column scenario_results.extra_hours is 'Extra hours that are worked. NULL if no site offers any.';
comment on column scenario_results.hours_below_minimum is 'Hours of filling that the sites lack for their minimums. NULL if none has one.';
comment on column scenario_results.expiring_jars is 'Jars of the opening stock that will not sell in time, be it in the tail. NULL if no stock has a date.';
comment on column scenario_results.expiring_value is 'Their value at unit_cost. It is no part of any cost.';
comment on column scenario_results.max_overflow_jars is 'Jars above max_stock in the fullest week. NULL without a max_stock.';

alter table scenario_weeks add column extra_hours double;
alter table scenario_weeks add column hours_below_minimum double;
comment on column scenario_weeks.extra_hours is 'Those of hours_used that are extra hours.';
comment on column scenario_weeks.hours_below_minimum is 'Hours of filling that the sites lack for their minimums.';

alter table backtest_results add column extra_hour_cost double;
alter table backtest_results add column overflow_cost double;
alter table backtest_results add column extra_hours double;
alter table backtest_results add column hours_below_minimum double;
alter table backtest_results add column expiring_jars bigint;
alter table backtest_results add column expiring_value double;
alter table backtest_results add column max_overflow_jars bigint;
alter table backtest_results add column fills_lacking_components bigint;
comment on column backtest_results.extra_hour_cost is 'The cost of extra hours.';
comment on column backtest_results.overflow_cost is 'The cost of storing outside what is above max_stock.';
comment on column backtest_results.extra_hours is 'Extra hours that are worked. NULL if no site offers any.';
comment on column backtest_results.hours_below_minimum is 'Hours of filling that the sites lack for their minimums. NULL if none has one.';
comment on column backtest_results.expiring_jars is 'Jars of the opening stock that passed their date unsold. NULL if no stock has a date.';
comment on column backtest_results.expiring_value is 'Their value at unit_cost. It is no part of any cost.';
comment on column backtest_results.max_overflow_jars is 'Jars above max_stock in the fullest week. NULL without a max_stock.';
comment on column backtest_results.fills_lacking_components is 'Fills that were made although a component had run out. NULL unless components limit the fills.';

alter table backtest_weeks add column extra_hours double;
alter table backtest_weeks add column hours_below_minimum double;
comment on column backtest_weeks.extra_hours is 'Those of hours_used that are extra hours.';
comment on column backtest_weeks.hours_below_minimum is 'Hours of filling that the sites lack for their minimums.';

-- Older rows have their deep cleans counted, and the price of one is in their settings.
update method_comparison
set horizon_deep_clean_cost = deep_cleans * try_cast(settings ->> 'deep_clean_cost' as double)
from runs where runs.run_id = method_comparison.run_id;

update scenario_results
set deep_clean_cost = deep_cleans * try_cast(
    coalesce(changes ->> '$.settings.deep_clean_cost', settings ->> 'deep_clean_cost') as double
)
from runs where runs.run_id = scenario_results.run_id;
update scenario_results set money = holding_cost + setup_cost + deep_clean_cost;

update backtest_results
set deep_clean_cost = deep_cleans * try_cast(
    coalesce(varied ->> 'deep_clean_cost', settings ->> 'deep_clean_cost') as double
)
from runs where runs.run_id = backtest_results.run_id;
update backtest_results set money = holding_cost + setup_cost + deep_clean_cost;
