-- Grain: one past week. The value of its components is known while the runs before and after it are kept.
with weeks as (from kpi_actuals where run_id = $run),

counted as (
    select first_week, sum(greatest(stock, 0) * unit_cost order by component) as component_value
    from inputs.components join (select run_id, first_week from runs) using (run_id)
    where run_id = $run or run_id in (select plan_run_id from weeks)
    group by run_id, first_week
)

select weeks.* exclude (run_id, week_start, plan_run_id), counted.component_value, plan.component_value as projected_component_value
from weeks
left join counted on first_week = strftime(weeks.week_start + 7, '%G-W%V')
left join kpi_weekly as plan on (plan.run_id, plan.week) = (plan_run_id, weeks.week)
order by weeks.week
