-- Costs and the figures of rules as rows, so that a new term or rule needs no column.
create table plan_costs (
    run_id varchar not null,
    variant varchar,
    term varchar not null,
    cost double not null,
    cost_with_tail double,
    is_money boolean not null,
    is_minimised boolean not null
);
comment on table plan_costs is 'One row per plan and cost term. A comparison, scenarios or a backtest has these rows for each of its variants.';
comment on column plan_costs.variant is 'The method, scenario or policy. Empty for a weekly run.';
comment on column plan_costs.term is 'The name of the setting or column that holds its price, such as holding_cost.';
comment on column plan_costs.cost is 'The cost over the horizon, without the tail.';
comment on column plan_costs.cost_with_tail is 'The cost over all weeks planned. Empty for a run of a version before 0.3.0.';
comment on column plan_costs.is_money is 'False for a penalty, whose price only ranks what a plan should avoid.';
comment on column plan_costs.is_minimised is 'Whether cost_with_tail is a part of runs.cost. Deep cleans are not.';

create table plan_figures (
    run_id varchar not null,
    variant varchar,
    rule varchar not null,
    figure varchar not null,
    value double not null
);
comment on table plan_figures is 'One row per plan and figure, for each rule of the plant that the input asks for. Variants are as in plan_costs.';
comment on column plan_figures.variant is 'The method, scenario or policy. Empty for a weekly run.';
comment on column plan_figures.rule is 'The rule, such as storage.';
comment on column plan_figures.figure is 'What is measured, such as max_overflow_jars. Most are explained under kpi_run.';
comment on column plan_figures.value is 'Its value over the horizon.';

-- Earlier weekly runs have the same facts in the columns of kpi_run.
insert into plan_costs by name
select
    run_id, term, cost,
    term not in ('stockout_cost', 'buffer_cost', 'smoothing_cost') as is_money,
    term <> 'deep_clean_cost' as is_minimised
from (unpivot kpi_run on columns('_cost$') into name term value cost);

insert into plan_figures by name
with rules(rule, figure) as (
    values
        ('extra_hours', 'extra_hours'), ('steady_work', 'hours_below_minimum'),
        ('expiry', 'expiring_jars'), ('expiry', 'expiring_value'),
        ('storage', 'max_overflow_jars'), ('storage', 'peak_stock')
),
in_use(run_id, rule) as (
    select run_id, 'extra_hours' from sites where extra_hours > 0
    union select run_id, 'steady_work' from sites where min_hours_per_week > 0
    union select run_id, 'expiry' from inputs.batches
    union select run_id, 'storage' from kpi_weekly where max_stock is not null
),
figures as (
    unpivot (
        from kpi_run
        join (select run_id, max(closing_stock) as peak_stock from kpi_weekly group by run_id) using (run_id)
    )
    on extra_hours, hours_below_minimum, expiring_jars, expiring_value, max_overflow_jars, peak_stock
    into name figure value value
)
select run_id, rule, figure, value from figures join rules using (figure) join in_use using (run_id, rule);
