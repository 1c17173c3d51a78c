-- Grain: one product in one of the last weeks.
with this_week as (select min(week_start) as monday, week_of(monday) as first_week from solved.weeks),

given as (
    from solved.past_counted
    union all by name
    select
        monday as counted_on, sku, quantity as stock, unit_cost,
        (select sum(quantity) from staging.batches where sku = inventory.sku and sellable_from > first_week) as held,
        exists (from staging.validation_results where check_name = 'stock_refreshed' and not success) as is_stale
    from staging.inventory join staging.products using (sku), this_week
),

-- A lot without a fill_week was in an earlier count, so it is as good as counted.
carried as (
    select *, not is_counted and quantity > 0 and fill_week is not null as is_added
    from (from solved.past_carried union all by name select first_week as counted_in, carried_stock.* from staging.carried_stock, this_week)
),

-- Jars that were added to a count on the word of a plan prove nothing of its fills.
counted as (
    select given.*, stock - coalesce(added, 0) as counted_stock, coalesce(held, 0) + coalesce(due, 0) as waiting
    from given left join (
        select
            monday_of(counted_in) as counted_on, sku,
            sum(quantity) filter (is_added) as added, sum(quantity) filter (sellable_from = counted_in) as due
        from carried group by all
    ) using (counted_on, sku)
),

weeks as (
    select distinct plan_run_id, week, week_start, min(week_start) over (partition by plan_run_id) as plan_start
    from solved.past_projected
),

-- A product that is new has stock, and no projection.
stock as (
    from (from solved.past_projected join weeks using (plan_run_id, week, week_start))
    full join (
        select
            weeks.*, sku, stock as actual_stock, stock * unit_cost as inventory_value, is_stale, counted_stock,
            waiting::bigint as waiting_stock
        from weeks join counted on counted_on = week_start + 7
    ) using (plan_run_id, week, week_start, plan_start, sku)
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
        opening.counted_stock as opening_stock,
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
    from solved.past_set_aside as was
    left join (select sku, best_before, sum(quantity) as quantity from staging.batches group by all) as batches
        using (sku, best_before)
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

-- Stock is counted only where a plan starts. A span reaches from one count to the next.
spans as (
    select
        sku, min(plan_start) as seen_from, week_of(max(week_start) + 7) as span_end,
        if(bool_or(is_doubted), null, max(counted_stock) - max(opening_stock))
            + coalesce(any_value(written_off), 0) + coalesce(sum(projected_to_kits), 0) as span_gain,
        if(bool_and(sales is not null), sum(sales), null) as all_sales,
        sum(forecast) as all_forecast
    from sold left join cleared using (plan_run_id, sku)
    group by plan_run_id, sku
),

-- A fill shows in the first count that holds its jars. What a span gained goes to its earliest fills.
between_counts as (
    select
        sold.*, jars_reported, spans.* exclude (sku),
        spans.sku is null as is_unseen,
        span_gain - (sum(planned_fill) over (partition by sold.sku, seen_from order by week) - planned_fill) as gained_as_planned
    from sold
    left join reports using (sku, week)
    left join (select sku, fill_week as week, max(counted_in) as last_missed_in from carried where is_added group by all)
        using (sku, week)
    left join spans on (spans.sku, seen_from) = (sold.sku, coalesce(monday_of(last_missed_in), plan_start))
),

-- A kit that fell short left its parts where they were.
kits_short as (
    select
        part as sku, week,
        round(sum(per_kit * (planned_fill - greatest(0, coalesce(jars_reported, gained_as_planned + coalesce(all_sales, all_forecast))))))
            as spared
    from between_counts join staging.kits using (sku)
    where planned_fill > 0 and coalesce(jars_reported, gained_as_planned + coalesce(all_sales, 3 * all_forecast)) < 0.9 * planned_fill
    group by all
),

beside_kits as (
    select
        between_counts.*,
        (projected_to_kits - least(projected_to_kits, coalesce(spared, 0)))::bigint as to_kits,
        gained_as_planned - (
            select coalesce(sum(least(spared, projected_to_kits)), 0) from kits_short join sold using (sku, week)
            where (sku, plan_start) = (between_counts.sku, seen_from)
        ) as gained
    from between_counts left join kits_short using (sku, week)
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
            when is_unseen then 'unclear'
            -- Without sales, a fill is short only if three times the forecast cannot explain the stock.
            when gained + 3 * all_forecast < 0.9 * planned_fill then if(gained > 0, 'in_part', 'not_done')
            when gained > 0 and gained + all_forecast >= 0.75 * planned_fill then 'done'
            -- Where most fills are reported, one that is not was probably not made.
            when 2 * count(jars_reported) over its_week > count_if(planned_fill > 0) over its_week then 'not_done'
            else 'unclear'
        end as fill_status,
        case
            when fill_status is null then null
            when jars_reported is null then span_end
            else week_of(max(week_start) over (partition by plan_run_id) + 7)
        end as judged_in,
        case
            when exists (
                from staging.products where sku = beside_kits.sku and (week < first_sale_week or week > last_sale_week)
            ) then false
            when not in_stock then true
            when actual_stock is not null then actual_stock <= waiting_stock and greatest(forecast, sales, 0) > 0
        end as is_out_of_stock
    from beside_kits
    window its_week as (partition by week)
)

from (
    select
        sku, week, week_start, plan_run_id, forecast, own_forecast, sales, in_stock, planned_fill, jars_done, fill_status,
        order_id, jars_reported, judged_in, to_kits, projected_to_kits, waiting_stock,
        projected_stock, actual_stock, coalesce(is_stale, false) as is_stock_stale,
        projected_inventory_value, inventory_value, projected_lost_sales, is_out_of_stock
    from judged
    where week >= (select since from solved.past_shown)
    union all by name
    from solved.past_products anti join weeks using (week)
)
order by week, sku
