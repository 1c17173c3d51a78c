-- Grain: the one plan in the working database, over its horizon.
with work as (
    select
        sum(demand) as demand,
        sum(jars_filled) as jars_filled,
        sum(jobs) as fills,
        sum(deep_cleans) as deep_cleans,
        sum(hours_used) as hours_used,
        sum(schedule_objective) as schedule_objective,
        sum(schedule_bound) as schedule_bound,
        arg_max(inventory_value, week) as closing_inventory_value
    from kpi_weekly
),

evenness as (
    select coalesce(avg(abs(later.jars_filled - earlier.jars_filled)), 0) as mean_weekly_deviation
    from solved.weeks
    join kpi_weekly as later using (week)
    join kpi_weekly as earlier on earlier.week = weeks.smoothed_against
),

buffers as (
    select sum(greatest(0, buffer_target - closing_stock)) as buffer_shortfall
    from inventory_projection
    where phase <> 'tail'
),

waiting as (
    select if(max(value) > 0, arg_max(value, week), null) as closing_waiting_value
    from (select week, sum(waiting_value order by sku) as value from inventory_projection where phase <> 'tail' group by week)
),

-- Variants may price smoothing differently, so it is a penalty in all, and their money compares.
costs as (
    select
        sum(cost) filter (is_always_money) as money,
        sum(cost) filter (not is_always_money) as penalties,
        sum(cost_with_tail) filter (is_always_money and is_minimised) as money_in_cost,
        sum(cost_with_tail) filter (not is_always_money) as penalties_in_cost
    from plan_costs
)

select * from (select * exclude (money, penalties) from kpi_run), work, evenness, buffers, waiting, costs
