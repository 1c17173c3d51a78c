-- Grain: one product in one of the last weeks.
with counted as (
    from solved.past_counted
    union all by name
    select
        (select min(week_start) from solved.weeks) as counted_on, sku, quantity as stock, unit_cost,
        exists (from staging.validation_results where check_name = 'stock_refreshed' and not success) as is_stale
    from staging.inventory join staging.products using (sku)
),

weeks as (select distinct plan_run_id, week, week_start from solved.past_projected),

-- A product that is new has stock, and no projection.
stock as (
    from solved.past_projected
    full join (
        select weeks.*, sku, stock as actual_stock, stock * unit_cost as inventory_value, is_stale
        from weeks join counted on counted_on = week_start + 7
    ) using (plan_run_id, week, week_start, sku)
),

first_sales as (
    select sku, min(week) as first_sale
    from (
        select sku, week from staging.sales_history
        union all select sku, week from solved.past_products where sales is not null
    )
    group by sku
),

-- Within the table's weeks, no row after a product's first means 0. Outside them, earlier runs may know.
sold as (
    select
        stock.*,
        week >= first_sale and week between first_sold and last_sold as is_told,
        if(is_told, coalesce(history.quantity, 0), reported.sales) as sales,
        if(is_told, coalesce(history.in_stock, true), reported.in_stock) as in_stock,
        opening.stock as opening_stock,
        coalesce(opening.is_stale or stock.is_stale, false) as is_doubted
    from stock
    cross join (select min(week) as first_sold, max(week) as last_sold from staging.sales_history)
    left join first_sales using (sku)
    left join staging.sales_history as history using (sku, week)
    left join solved.past_products as reported using (sku, week)
    left join counted as opening on (opening.sku, opening.counted_on) = (stock.sku, stock.week_start)
),

-- Expiring jars that have gone from the count are no sign of a fill that fell short.
cleared as (
    select plan_run_id, sku, sum(greatest(0, was.quantity - coalesce(counted_next, batches.quantity, 0))) as written_off
    from solved.past_set_aside as was left join staging.batches using (sku, best_before)
    group by plan_run_id, sku
),

-- A report goes to its week's fill or, if there is none, to the fill that has its number.
fills as (
    select *, min(week) over (partition by plan_run_id) as plan_start from solved.past_projected qualify planned_fill > 0
),

reports as (
    select report.sku, coalesce(own.week, named.week) as week, sum(quantity)::bigint as jars_reported
    from staging.fills_done as report
    left join fills as own using (sku, week)
    left join (select sku, order_id, max(week) as week, max(plan_start) as plan_start from fills group by all) as named
        -- What was made before that plan is not in its quantity.
        on named.sku = report.sku and named.order_id = report.order_id and report.week >= named.plan_start
    -- Jars that are taken off a later fill cannot also make up for their week's own.
    anti join staging.earlier_orders as later
        on later.is_previous and later.order_id = report.order_id and report.week >= (select max(plan_start) from fills)
    group by all
),

-- Stock is counted only where a plan starts. What it gained in between goes to the earliest fills.
between_counts as (
    select
        *,
        if(bool_or(is_doubted) over span, null, max(actual_stock) over span - max(opening_stock) over span)
            + coalesce(written_off, 0) - (sum(planned_fill) over (span order by week) - planned_fill) as gained,
        if(bool_and(sales is not null) over span, sum(sales) over span, null) as all_sales,
        sum(forecast) over span as all_forecast
    from sold left join cleared using (plan_run_id, sku) left join reports using (sku, week)
    window span as (partition by plan_run_id, sku)
),

judged as (
    select
        *,
        coalesce(jars_reported, gained + all_sales) as jars_made,
        if(planned_fill > 0 and jars_made is not null, least(greatest(jars_made, 0), planned_fill), null) as jars_done,
        case
            when coalesce(planned_fill, 0) = 0 then null
            when jars_done >= 0.9 * planned_fill then 'done'
            when jars_done > 0.1 * planned_fill then 'in_part'
            when jars_done is not null then 'not_done'
            -- Without sales, a fill is short only if three times the forecast cannot explain the stock.
            when gained + 3 * all_forecast < 0.9 * planned_fill then if(gained > 0, 'in_part', 'not_done')
            when gained > 0 and gained + all_forecast >= 0.75 * planned_fill then 'done'
            -- Where most fills are reported, one that is not was probably not made.
            when 2 * count(jars_reported) over its_week > count_if(planned_fill > 0) over its_week then 'not_done'
            else 'unclear'
        end as fill_status,
        case
            when exists (
                from staging.products where sku = between_counts.sku and (week < first_sale_week or week > last_sale_week)
            ) then false
            when not in_stock then true
            when actual_stock is not null then actual_stock = 0 and greatest(forecast, sales, 0) > 0
        end as is_out_of_stock
    from between_counts
    window its_week as (partition by week)
)

from (
    select
        sku, week, week_start, plan_run_id, forecast, own_forecast, sales, in_stock, planned_fill, jars_done, fill_status,
        order_id, jars_reported,
        projected_stock, actual_stock, coalesce(is_stale, false) as is_stock_stale,
        projected_inventory_value, inventory_value, projected_lost_sales, is_out_of_stock
    from judged
    where week >= (select since from solved.past_shown)
    union all by name
    from solved.past_products anti join weeks using (week)
)
order by week, sku
