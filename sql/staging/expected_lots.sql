-- Grain: one lot that waited when the previous plan began, or that was filled since.
-- Of a fill, a report says most, then what firm_orders has left of its order, and then the plan.
with reports as (
    select sku, week, sum(quantity)::bigint as reported from staging.fills_done group by all
),

-- Those that were reported in another week go by that week's report.
planned as (
    select *, exists (from staging.fills_done where (sku, order_id) = (fill.sku, fill.order_id) and week >= $since) as is_named
    from past_fills as fill
),

fills as (
    select
        sku, week, order_id, coalesce(reported, if(is_named, 0, quantity)) as quantity,
        reported is not null or is_named as is_reported,
        not is_reported and 2 * count_if(is_reported and planned.sku is not null) over its_week > count(planned.sku) over its_week
            as is_unlikely
    from planned full join (from reports where week >= $since) using (sku, week)
    window its_week as (partition by week)
),

lots as (
    select
        sku, week as fill_week, order_id, quantity, is_reported as is_sure, is_unlikely,
        -- Jars that waited under an earlier, longer release_weeks are free now, and may still be in no count.
        week_of(greatest(
            monday_of(week) + 7 * release_weeks::integer,
            least(monday_of(week) + 7 * coalesce(earlier_weeks, 0)::integer, monday_of($week))
        )) as sellable_from,
        false as was_counted
    from fills join staging.products using (sku) left join past_stock using (sku)
    union all by name
    select
        was.* exclude (is_counted, quantity), is_counted as was_counted, false as is_unlikely,
        if(is_counted, quantity, coalesce(reported, quantity)) as quantity,
        is_counted or reported is not null or fill_week is null as is_sure
    from past_lots as was left join reports on (reports.sku, week) = (was.sku, fill_week)
    where sellable_from > $since or not is_counted
),

orders as (
    select
        lots.*,
        (
            select sum(quantity) from staging.listed_orders
            where sku = lots.sku and (state = 'overdue' and week = fill_week or state = 'open' and order_id = lots.order_id)
        ) as still_open,
        exists (from staging.listed_orders where (sku, order_id, state) = (lots.sku, lots.order_id, 'open')) as is_put_off,
        (select bool_and(verdict is not distinct from 'cancelled') from raw.firm_orders where (sku, week) = (lots.sku, fill_week))
            as is_cancelled
    from lots
)

select
    sku, fill_week, sellable_from, best_before, was_counted, is_sure, is_unlikely,
    if(is_put_off, null, order_id) as order_id,  -- The number goes with what is put off.
    -- An ERP may book nothing of an order until its jars are released.
    coalesce(not is_sure and not is_put_off and still_open >= 0.9 * quantity and sellable_from >= $week, false) as is_left_open,
    case
        when is_sure or is_left_open then quantity
        when is_cancelled then 0
        -- What was open of it a week ago has been taken off already.
        when fill_week < $since and not is_put_off then quantity
        else greatest(0, quantity - coalesce(still_open, 0))
    end::bigint as quantity
from orders
order by sku, sellable_from, fill_week, best_before
