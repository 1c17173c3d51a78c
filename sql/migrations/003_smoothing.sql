alter table runs add column smoothing_cost double;
comment on column runs.smoothing_cost is 'The price that was used for a jar outside the smoothing band: the setting, or its default. For a trial, that of its base. kpi_run.smoothing_cost is what the plan pays at this price.';

update runs set smoothing_cost = (settings ->> 'smoothing_cost')::double
where status not in ('rejected', 'failed');


alter table runs add column steadiness_cost double;
comment on column runs.steadiness_cost is 'The part of cost - lower_bound that no plan can save which changes no more fills of the earlier plan than this one does. Empty if the run kept to no earlier plan, or has no bound.';
comment on column runs.cost is 'Money and penalties together, tail included and deep cleans not. It ranks plans; kpi_run.money is what is spent.';

alter table kpi_run add column money double;
alter table kpi_run add column penalties double;
comment on column kpi_run.money is 'What the plan spends: the costs in plan_costs that are money, deep cleans included.';
comment on column kpi_run.penalties is 'The other costs in plan_costs, whose prices only rank what a plan should avoid.';
comment on column plan_costs.is_money is 'False for a penalty, whose price only ranks what a plan should avoid. Smoothing is money at a price of up to 52 weeks of the median holding_cost.';
comment on column capacity_outlook.hour_value is 'An estimate of what one more hour would save in money and penalties together, from the duals of the linear relaxation. Empty for a method that has none.';

update plan_costs set is_money = true
where term = 'smoothing_cost' and run_id in (
    select run_id from runs join products using (run_id)
    group by run_id, smoothing_cost having smoothing_cost <= 52 * median(holding_cost)
);

update kpi_run set money = totals.money, penalties = totals.penalties
from (
    select run_id, sum(cost) filter (is_money) as money, sum(cost) filter (not is_money) as penalties
    from plan_costs group by run_id
) as totals
where totals.run_id = kpi_run.run_id;
