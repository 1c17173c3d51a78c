-- Grain: one fill or line of a purchase that an earlier plan had, and whose number may be kept.
with reported as (
    select order_id, sum(quantity) as jars from staging.fills_done where week >= getvariable('previous_week') group by order_id
),

orders as (
    select
        stored.* replace (
            -- A fill that was made ahead of its week is in the stock already.
            if(is_previous, quantity - coalesce(jars, 0), quantity) as quantity,
            -- If the ERP lists every order, it alone says which are released.
            is_released and not (getvariable('lists_all') and sku is not null and is_previous) as is_released
        ),
        coalesce(is_previous and jars >= 0.9 * quantity, false) or exists (
            from staging.listed_orders as listed
            where listed.order_id = stored.order_id and (state = 'closed' or listed.component is not null)
        ) or is_released and exists (  -- placed, and listed without our number
            from staging.listed_orders as listed
            where listed.component = stored.component and not is_fixed and listed.quantity >= stored.quantity / 2
                and not is_ours(listed.order_id)
                and monday_of(listed.week) >= monday_of(arrival_week) - 7 * is_previous::integer
        ) as is_settled
    from stored left join reported using (order_id)
)

select * replace (bool_or(is_settled) over (partition by coalesce(order_id, sku || week, component || week)) as is_settled)
from orders
order by all
