-- Grain: the run, over its horizon.
with service as (
    select
        max(out_of_stock_skus) as max_out_of_stock_skus,
        sum(lost_sales) as lost_sales,
        1 - sum(lost_sales) / greatest(sum(demand), 1) as fill_rate,
        sum(expected_lost_sales order by week) as expected_lost_sales,
        sum(expected_fill_rate * greatest(demand, 1) order by week) / sum(greatest(demand, 1)) as expected_fill_rate,
        avg(inventory_value) as average_inventory_value,
        sum(hours_used) / nullif(sum(hours_available + extra_hours), 0) as utilisation,
        sum(overtime_hours) as overtime_hours,
        sum(extra_hours) as extra_hours,
        sum(hours_below_minimum) as hours_below_minimum,
        max(overflow_jars) as max_overflow_jars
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
        avg(keeps_week) filter (is_near) as near_plan_stability
    from (
        select is_near, (week_index is not distinct from previous_index)::integer as keeps_week
        from solved.fill_pairs where not is_rerun
    )
),

expiry as (
    select coalesce(sum(quantity), 0) as expiring_jars, coalesce(sum(value order by sku, batch), 0) as expiring_value
    from solved.expiring
),

costs as (
    select
        sum(holding_cost) as holding_cost,
        sum(setup_cost) as setup_cost,
        sum(stockout_cost) as stockout_cost,
        sum(buffer_cost) as buffer_cost,
        sum(smoothing_cost) as smoothing_cost,
        sum(deep_clean_cost) as deep_clean_cost,
        sum(extra_hour_cost) as extra_hour_cost,
        sum(overflow_cost) as overflow_cost
    from solved.weeks
    where phase <> 'tail'
)

select * from service, evenness, repeats, stability, expiry, costs
