alter table scenario_results add column closing_waiting_value double;
comment on column scenario_results.closing_waiting_value is 'The value of the jars that still wait for their release after the last week. It comes on top of closing_inventory_value. NULL if none ever wait.';
alter table backtest_results add column closing_waiting_value double;
comment on column backtest_results.closing_waiting_value is 'The value of the jars that still wait for their release after the last week. It comes on top of closing_inventory_value. NULL if none ever wait.';
comment on column backtest_results.fills_lacking_components is 'Fills that were made although a component had run out, and fills of kits that were cut for want of jars. NULL without kits, unless components limit the fills.';

comment on column buffer_reasons.typical_error is 'The mean error to expect over the frozen weeks, one more, and the wait for its release and that of its parts, in jars.';
comment on table stockout_risks is 'One row per product with more than a 5% chance of running out in a week that no later plan can mend, and a jar or more to lose on average. Those are the frozen weeks, and as many more as its release_weeks.';
comment on column stockout_risks.stockout_probability is 'The chance in the worst of those weeks.';
comment on column stockout_risks.expected_lost_sales is 'Jars lost on average, over all of those weeks.';

comment on column method_comparison.expiring_jars is 'Jars of the opening stock and of fills that will not sell in time. NULL if no jar has a date or a shelf life.';
comment on column scenario_results.expiring_jars is 'Jars of the opening stock and of fills that will not sell in time. NULL if no jar has a date or a shelf life.';
comment on column backtest_results.expiring_jars is 'Jars that passed their date unsold. NULL if no jar has a date or a shelf life.';
