-- Grain: the run, over its horizon.
with service as (
    select
        max(out_of_stock_skus) as max_out_of_stock_skus,
        sum(lost_sales) as lost_sales,
        1 - sum(lost_sales) / greatest(sum(demand), 1) as fill_rate,
        sum(expected_lost_sales order by week) as expected_lost_sales,
        sum(expected_fill_rate * greatest(demand, 1) order by week) / sum(greatest(demand, 1)) as expected_fill_rate,
        avg(inventory_value) as average_inventory_value,
        avg(component_value) as average_component_value,
        sum(hours_used) / nullif(sum(hours_available + extra_hours), 0) as utilisation,
        sum(overtime_hours) as overtime_hours
    from kpi_weekly
),

evenness as (
    select coalesce(max(abs(later.jars_filled - earlier.jars_filled)), 0) as max_weekly_deviation
    from solved.weeks
    join kpi_weekly as later using (week)
    join kpi_weekly as earlier on earlier.week = weeks.smoothed_against
),

repeats as (
    select count(*) as consecutive_fills
    from production_plan as later
    join production_plan as earlier
        on earlier.sku = later.sku and earlier.week_start = later.week_start - 7
    where later.phase <> 'tail'
),

stability as (
    select
        avg(keeps_week) as plan_stability,
        avg(keeps_week) filter (is_near) as near_plan_stability,
        avg(keeps_week * (quantity = previous_quantity)::integer) filter (is_near) as near_fills_unchanged
    from (
        select *, (week_index is not distinct from previous_week_index)::integer as keeps_week
        from solved.fill_pairs where not is_rerun
    )
),

costs as (pivot (select term, cost from plan_costs) on term using any_value(cost)),

totals as (
    select sum(cost) filter (is_money) as money, sum(cost) filter (not is_money) as penalties
    from plan_costs
),

-- A rule that is off has figures of 0 here, and no rows in plan_figures.
figures as (pivot (select figure, value from solved.figures) on figure using any_value(value))

select * from service, evenness, repeats, stability, costs, totals, figures
