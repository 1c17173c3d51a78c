-- Grain: one thing to do about a fill. These are published in actions, which explains the columns.
with frozen as (select count(*) as frozen_weeks from solved.weeks where phase = 'frozen'),

-- A fill that is not made shows after its week, and its jars can then come after the frozen weeks.
stakes as (
    select
        sku, week,
        max(week) over until_made_up as last_week,
        greatest(0, filled - min(closing_stock) over until_made_up) as lost,
        least(filled, max(buffer_target - closing_stock + filled) over until_made_up) as below_buffer
    from inventory_projection
    window until_made_up as (
        partition by sku order by week rows between current row and (select frozen_weeks from frozen) following
    )
),

fills as (
    select * from (select * exclude (quantity, order_id, week_start, phase) from production_plan)
    join schedule using (sku, week)
    join (select sku, week, message as why from fill_reasons) using (sku, week)
    join stakes using (sku, week)
),

-- What the workshops have, or may have from an earlier run of this week.
released as (
    select *, format('{} at {} in {}', jars(quantity), site, week) as as_it_was
    from staging.earlier_orders
    where sku is not null and is_released and not is_settled
    qualify row_number() over (partition by coalesce(order_id, sku || week) order by is_previous desc, recency) = 1
),

pairs as (
    select
        fills.*, is_previous, as_it_was,
        was.sku is not null and (fills.quantity, fills.site, fills.week) <> (was.quantity, was.site, was.week) as differs
    from fills left join released as was
        on was.sku = fills.sku and coalesce(was.order_id = fills.order_id, was.week = fills.week)
    where not is_in_erp
),

to_release as (
    select
        if(is_previous or not is_released, 'change', 'release') as kind, if(is_released, 2, 3) as urgency,
        order_id, sku, site, quantity, start_date as due_date,
        format(
            '{} {}{} {} of {} at {} on {}.',
            case when is_previous then 'Change' when is_released then 'Release' else 'If you released it, change' end,
            order_id, if(kind = 'change', ' to', ':'), jars(quantity), sku, site, start_date
        ) as instruction,
        concat_ws(
            ' ', why,
            case
                when is_previous then format('It was released as {}.', as_it_was)
                when differs then format('An earlier run of this week had {}{}.', as_it_was, if(is_released, ': if you released that, change it', ''))
                when is_firm and phase = 'frozen' and (sku, week) not in (select (sku, week) from staging.carried_fills) then 'If the workshop has it already, give its order number in firm_orders.'
            end
        ) as reason,
        if(kind = 'release', lost, null) as jars_at_stake,
        case
            when kind = 'change' then 'The workshop fills what the plan no longer expects.'
            when lost > 0 then format('Sales of {} are lost by {}, before a later plan can make it up.', jars(lost), last_week)
            when below_buffer > 0 then format('Stock falls {} below its buffer.', jars(below_buffer))
            else 'Its hours go unused, and a later week must find room for it.'
        end as if_ignored
    from pairs
    where differs or is_released and is_previous is not true
),

to_cancel as (
    select
        'cancel' as kind, if(is_previous, 2, 3) as urgency, order_id, sku, site, quantity, monday_of(week) as due_date,
        format(
            '{} {}: {} of {} at {} in {}.', if(is_previous, 'Cancel', 'If you released it, cancel'),
            coalesce(order_id, 'the fill'), jars(quantity), sku, site, week
        ) as instruction,
        if(is_previous, 'The plan no longer has it.', 'An earlier run of this week had it, and this one has not.') as reason,
        quantity as jars_at_stake,
        'Its jars are filled on top of the plan.' as if_ignored
    from released as was
    where not exists (from fills where sku = was.sku and coalesce(order_id = was.order_id, week = was.week))
        and not exists (from staging.listed_orders where order_id = was.order_id and state = 'open' and quantity > 0)
),

-- The products whose sales are lost or at risk before an ordinary fill can come, with the advice for them.
too_late as (
    select sku, arg_min(advice, (is_risk, week)) as advice, min(week) as week, arg_min(lost, is_risk) as lost, bool_or(is_likely) as is_likely
    from (
        select sku, week, format('In {}, {}', week, lower(message[1]) || message[2:]) as advice, sum(quantity) over (partition by sku) as lost, false as is_risk, true as is_likely
        from exceptions where kind = 'stock_out' and phase = 'frozen'
        union all
        select
            sku, week, format('It has a {:.0f}% chance of running out by {}. {}', 100 * stockout_probability, week, remedy),
            expected_lost_sales, true, stockout_probability >= 0.5
        from stockout_risks
    )
    group by sku
),

-- What the ERP still has open of an order is the last word on what is missing of it.
missed as (
    select
        sku, week, coalesce(late.order_id, short.order_id) as order_id, open_ids, planned, is_reported,
        coalesce(late.quantity, missing) as quantity, late.sku is not null as is_open
    from solved.missed_fills as short
    full join (
        select sku, week, min(order_id) as order_id, string_agg(order_id, ' and ' order by order_id) as open_ids, sum(quantity) as quantity
        from staging.listed_orders where state = 'overdue' and sku is not null group by all
    ) as late using (sku, week)
    where is_open or not exists (from staging.listed_orders where order_id = short.order_id and state = 'open' and quantity > 0)
),

to_make_up as (
    select
        'make_up' as kind, if(advice is null, 3, 1) as urgency, missed.order_id, sku, missed.quantity,
        coalesce(monday_of(too_late.week), next.start_date, (select min(week_start) from solved.weeks)) as due_date,
        format(
            'The fill of {} is {} short{}.{}', sku, jars(missed.quantity),
            if(advice is null, ', which can wait', ': squeeze one into the frozen weeks'),
            if(is_open, format(' Close {}, or give {} a new week in firm_orders.', coalesce(open_ids, 'its order'), if(open_ids <> missed.order_id, 'them', 'it')), '')
        ) as instruction,
        concat_ws(
            ' ',
            if(
                planned is null,
                format('Its order for {} is still open, and is not counted on.', missed.week),
                format(
                    'Of the {} planned for {}, {:,.0f} were filled{}.', jars(planned), missed.week, greatest(0, planned - missed.quantity),
                    if(is_reported or is_open, '', ', to judge by the stock')
                )
            ),
            coalesce(
                advice,
                'The plan allows for that, and its next fill is ' || next.order_id || ' in ' || next.week || '.',
                'The plan allows for that, and has no further fill of it.'
            )
        ) as reason,
        coalesce(too_late.lost, 0) as jars_at_stake,
        case
            when advice is not null then format('Sales of {} are lost in the frozen weeks.', jars(too_late.lost))
            when is_open then 'If it is filled after all, its jars come on top of the plan.'
            else 'No sale is lost in the frozen weeks.'
        end as if_ignored
    from missed
    semi join products using (sku)
    left join too_late using (sku)
    left join (from fills qualify week = min(week) over (partition by sku)) as next using (sku)
    where missed.quantity > 0
),

to_add as (
    select
        'add_fill' as kind, 1 as urgency, sku, monday_of(week) as due_date,
        format('Squeeze a fill of {} into the frozen weeks.', sku) as instruction,
        advice as reason, lost as jars_at_stake, format('Sales of {} are lost in the frozen weeks.', jars(lost)) as if_ignored
    from too_late anti join to_make_up using (sku)
    where is_likely
)

select actions.*, jars_at_stake * unit_cost as value_at_stake
from (from to_release union all by name from to_cancel union all by name from to_make_up union all by name from to_add) as actions
left join products using (sku)
