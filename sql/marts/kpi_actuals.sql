-- Grain: one past week. Those that plan_vs_actual no longer has stand as the previous plan had them.
with products as (
    -- With an empty shelf, sales below the forecast say nothing about demand.
    select
        *,
        if(is_out_of_stock and sales < forecast, null, forecast - sales) as error,
        error + coalesce(own_forecast - forecast, 0) as own_error
    from plan_vs_actual
),

recent as (
    select
        week,
        week_start,
        plan_run_id,
        sum(inventory_value order by sku) as inventory_value,
        sum(projected_inventory_value order by sku) as projected_inventory_value,
        bool_or(is_stock_stale) as is_stock_stale,
        sum(is_out_of_stock::integer) as out_of_stock_skus,
        count(*) filter (projected_lost_sales > 0) as projected_out_of_stock_skus,
        sum(sales) as sales,
        sum(forecast) as forecast,
        sum(abs(error)) / nullif(sum(sales) filter (error is not null), 0) as forecast_error,
        sum(error) / nullif(sum(sales) filter (error is not null), 0) as forecast_bias,
        if(count(own_forecast) > 0, sum(abs(own_error)), null)
            / nullif(sum(sales) filter (error is not null), 0) as own_forecast_error,
        case sign(own_forecast_error - forecast_error) when 1 then 'given' when -1 then 'own' end as better_forecast,
        count(fill_status) as fills_planned,
        count(*) filter (fill_status = 'done') as fills_done,
        count(*) filter (fill_status = 'in_part') as fills_in_part,
        count(*) filter (fill_status = 'not_done') as fills_not_done,
        sum(planned_fill) as jars_planned,
        if(count(jars_done) = count(fill_status), coalesce(sum(jars_done), 0), null) as jars_done
    from products
    group by week, week_start, plan_run_id
)

from (from recent union all by name from solved.past_kpis anti join recent using (week))
order by week
