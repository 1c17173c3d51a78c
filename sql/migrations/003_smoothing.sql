alter table runs add column smoothing_cost double;
comment on column runs.smoothing_cost is 'The price that was used for a jar outside the smoothing band: the setting, or its default. For a trial, that of its base. kpi_run.smoothing_cost is what the plan pays at this price.';

update runs set smoothing_cost = (settings ->> 'smoothing_cost')::double
where status not in ('rejected', 'failed');

comment on column exceptions.kind is 'stock_out, thin_buffer, beyond_cover, surplus, expiry, overtime, extra_hours, below_minimum, smoothing_excess, overflow or component_shortage.';
comment on column exceptions.reason is 'frozen_weeks, bulk_not_available, firm_order, not_enough_hours, component, no_site, lot_rule, cover_rule, cheaper, not_optimal, opening_stock, lead_time, lost_returns, too_little_work, whole_fills, notice, too_little_demand, too_old, buffers, uneven_demand, smoothing_cost, holding_cost, short_tail or steadiness. Empty for a smoothing_excess or an overflow with no known cause.';
