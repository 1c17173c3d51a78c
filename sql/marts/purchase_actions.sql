-- Grain: one thing to do about a component. These are published in actions, which explains the columns.
with today as (select min(week_start) as monday, min(week) as this_week, count(*) as plan_weeks from solved.weeks),

-- What one unit holds up, on average over the plan's demand.
uses as (
    select
        component,
        sum(demand) / nullif(sum(demand * per_jar order by sku), 0) as jars_per_unit,
        sum(demand * unit_cost order by sku) / nullif(sum(demand), 0) as jar_value
    from (select sku, sum(demand + to_kits) as demand from solved.product_weeks group by sku)
    join products using (sku) join staging.bill_of_materials using (sku)
    group by component
),

components as (from staging.components left join uses using (component), today),

-- Orders that an earlier run asked for, and that component_receipts lacks.
unlisted as (
    from staging.earlier_orders where component is not null and is_released and not is_settled
    qualify row_number() over (partition by component, coalesce(order_id, week) order by recency) = 1
),

overdue as (
    -- An overdue row's quantity need not be readable.
    select component, order_id, min(week) as week, nullif(sum(quantity order by quantity), 0) as quantity
    from staging.listed_orders where component is not null and state = 'overdue'
    group by all
),

lacking as (
    select component, min(week) as week, arg_min(message, (kind, week)) as finding, sum(quantity) filter (kind = 'stock_out') as lost
    from exceptions where component is not null and kind in ('component_shortage', 'stock_out')
    group by component
),

to_order as (
    select
        'order' as kind, 2 as urgency, plan.order_id, component, plan.quantity, monday_of(plan.arrival_week) as due_date,
        format(
            'Order {} of {}{} as {}, for {}.',
            counted(plan.quantity, plan.unit), component, coalesce(' from ' || plan.supplier, ''), plan.order_id, plan.arrival_week
        ) as instruction,
        concat_ws(
            ' ',
            format(
                'It takes {}, and {} {} by then.',
                case lead_time_weeks when 0 then 'less than a week' when 1 then '1 week' else lead_time_weeks || ' weeks' end,
                if(lead_time_weeks < plan_weeks, 'the stock', 'at the plan''s average demand, the stock'),
                if(short > 0, 'runs out', 'falls below its safety stock')
            ),
            case
                when was.is_previous then format(
                    'The plan of {} asked for it already: if you placed it then, add {} to component_receipts, with a quantity of 0 if it has come, and run again.',
                    was.week, coalesce(was.order_id, 'it')
                )
                when was.quantity <> plan.quantity then format('An earlier run of this week had {}: if you ordered that, change it.', counted(was.quantity, plan.unit))
            end,
            if(component in (select component from overdue), 'Its overdue delivery is not counted on.', null)
        ) as reason,
        short
    from (select * exclude (unit_cost) from purchase_plan where week = (select this_week from today)) as plan
    join (select component, short from solved.purchases where week_index = 0) using (component)
    join (select component, lead_time_weeks, plan_weeks from components) using (component)
    left join (from unlisted qualify row_number() over (partition by component order by recency, week desc) = 1) as was using (component)
),

-- A plan that components hold back uses no more than there is, so its lost sales show the need.
open_orders as (
    select
        orders.*, unit, supplier, holding_cost, lead_time_weeks, plan_weeks, monday, lost,
        if(
            lost > 0 and due_index = min(due_index) filter (due_index > lacking_index) over (partition by component),
            least(needed_index, lacking_index), needed_index
        ) as wanted_index,
        format('{} of {}{}', counted(orders.quantity, unit), component, coalesce(' on ' || order_id, '')) as delivery,
        week_of(monday + 7 * due_index::integer) as due_week,
        week_of(monday + 7 * wanted_index::integer) as wanted_week
    from solved.open_orders as orders join components using (component)
    left join (select component, lost, week_index as lacking_index from lacking join solved.weeks using (week)) using (component)
),

to_expedite as (
    select
        'expedite' as kind, if(wanted_index <= lead_time_weeks + 6, 1, 3) as urgency,
        order_id, component, quantity, monday_of(wanted_week) as due_date,
        format('Ask {} to bring {} forward from {} to {}.', coalesce(supplier, 'the supplier'), delivery, due_week, wanted_week) as instruction,
        if(
            counted_index = wanted_index,
            'It is needed then, and the plan counts on it instead of buying more. If its week cannot change, set is_fixed in component_receipts and run again.',
            format('It is needed before a new order could come. The plan does not count on it before {}.', week_of(monday + 7 * counted_index::integer))
        ) as reason,
        short, lost
    from open_orders where wanted_index < due_index
),

-- A week or two come and go with the sales, and are not worth a call.
to_defer as (
    select
        'defer' as kind, 3 as urgency, order_id, component, quantity, monday_of(due_week) as due_date,
        coalesce(wanted_index, plan_weeks) - due_index as weeks_early,
        format(
            'Ask {} to put off {} from {}{}.', coalesce(supplier, 'the supplier'), delivery, due_week,
            coalesce(' to ' || wanted_week, ', or to cancel it')
        ) as instruction,
        if(wanted_index is null, 'No week of the plan needs it.', 'The stock lasts until then.') as reason,
        quantity * holding_cost * weeks_early as value_at_stake,
        format(
            'It lies in stock for {} weeks{}{}.', weeks_early, if(wanted_index is null, ' or more', ' longer'),
            if(value_at_stake >= 0.5, format(', which costs {:,.0f}', value_at_stake), '')
        ) as if_ignored
    from open_orders where due_index > 0 and weeks_early >= 4
),

to_chase as (
    select
        'chase' as kind, order_id, component, quantity, monday_of(overdue.week) as due_date,
        if(lacking.component is not null or component in (select component from to_order), 1, 2) as urgency,
        format(
            'Ask {} about {} of {}{}, which was due in {}.', coalesce(supplier, 'the supplier'),
            if(quantity is null, 'the delivery', counted(quantity, unit)), component, coalesce(' on ' || order_id, ''), overdue.week
        ) as instruction,
        'It is overdue, and is not counted on. Give it its new week in component_receipts or, if it has come, take it out.' as reason,
        quantity * unit_cost as value_at_stake,
        concat_ws(
            ' ', if(lacking.component is null, null, 'Fills lack it.'),
            if(component in (select component from purchase_plan), 'The plan buys it a second time.', 'It may come on top of the plan.')
        ) as if_ignored
    from overdue join components using (component) left join lacking using (component)
),

-- What fills lack even if every delivery comes when it is asked for.
unmet as (
    select component, min(week) as first_week, max(units) as short
    from (
        select component, week, round(-closing_stock - (
            select coalesce(sum(quantity order by quantity), 0) from open_orders
            where component = stock.component and wanted_index <= week_index and week_index < counted_index
        ), 6) as units
        from component_projection as stock join solved.weeks using (week)
    )
    where units > 0 group by component
),

to_rush as (
    select
        'rush' as kind, 1 as urgency, component, coalesce(first_week, week) as wanted_week, monday_of(wanted_week) as due_date, lost,
        short, short as quantity,
        format('Get {} {} by {}, sooner than its lead time.', if(short > 0, counted(short, unit) || ' of', 'more'), component, wanted_week) as instruction,
        if(component in (select component from to_expedite), 'Its open orders are not enough, even if they are brought forward.', finding) as reason
    from lacking join components using (component) left join unmet using (component)
    where short > 0 or component not in (select component from to_expedite)
),

to_cancel as (
    select
        'cancel' as kind, if(is_previous, 2, 3) as urgency, order_id, component, quantity, monday_of(arrival_week) as due_date,
        format(
            'If you ordered {} of {}{} and it has not come, add it to component_receipts or cancel it.',
            counted(quantity, unit), component, coalesce(' as ' || order_id, '')
        ) as instruction,
        format('{} asked for it, and this run does not count on it.', if(is_previous, 'The previous plan', 'An earlier run of this week')) as reason,
        quantity * unit_cost as value_at_stake,
        'It comes on top of the plan.' as if_ignored
    from unlisted as was join components using (component)
    where not exists (from to_order where component = was.component and order_id = was.order_id is not false)
),

for_fills as (
    select
        actions.* replace (
            concat_ws(' ', reason, (
                select format('{} of its stock will have expired by then.', counted(sum(expired order by week), unit))
                from component_projection
                where component = actions.component and week_start <= due_date and expired > 0
                having count(*) > 0
            )) as reason
        ),
        coalesce(lost, round(greatest(short, 0) * jars_per_unit), 0) as jars_at_stake,
        jars_at_stake * jar_value as value_at_stake,
        case
            when lost > 0 then format('Sales of {} are lost.', jars(lost))
            when jars_at_stake > 0 then format('Fills of about {} {}.', jars(jars_at_stake), if(kind = 'order', 'must wait a week for it', 'lack it'))
            else 'The stock falls below its safety stock.'
        end as if_ignored
    from (from to_order union all by name from to_expedite union all by name from to_rush) as actions
    join components using (component)
)

select actions.* exclude (short, lost, weeks_early, wanted_week), supplier, unit
from (from for_fills union all by name from to_defer union all by name from to_chase union all by name from to_cancel) as actions
join components using (component)
