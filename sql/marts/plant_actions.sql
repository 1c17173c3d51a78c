-- Grain: one thing to do about hours, old stock or the jars for a kit. These are published in actions, which explains the columns.
with first_open as (select min(week_start) + 7 * count_if(phase = 'frozen')::integer as day from solved.weeks),

soon as (from exceptions where week_start <= (select day from first_open)),

-- The jars that so many hours fill, at the pace of that site and week.
pace as (
    select site, week, sum(quantity) / sum(changeover_hours + end_hour - start_hour) as jars_per_hour,
        sum(quantity * unit_cost order by sku) / sum(quantity) as jar_value
    from schedule join (select sku, unit_cost from products) using (sku)
    group by site, week
),

hours as (
    select
        site, week, week_start, hours as quantity, 2 as urgency, 'extra work' as work,
        format(
            'The plan counts on them, at a cost of {:,.0f}, and this is the last week to ask. Once they are agreed, set '
            'its hours of that week to {:g} in the calendar table.', cost, calendar_hours
        ) as reason
    from extra_hours_plan where ask_by_week = (select min(week) from solved.weeks)
    union all
    select site, week, week_start, quantity, 1, 'overtime', message from soon where kind = 'overtime'
),

to_ask as (
    select
        'ask_hours' as kind, urgency, site, quantity, 'h' as unit, week_start as due_date,
        format('Ask {} for {} of {} in {}.', site, counted(quantity, if(in_figures(quantity) = '1', 'hour', 'hours')), work, week) as instruction,
        reason, round(quantity * jars_per_hour) as jars_at_stake, jars_at_stake * jar_value as value_at_stake,
        format('There are no hours for about {}.', jars(jars_at_stake)) as if_ignored
    from hours join pace using (site, week)
),

to_sell_off as (
    select
        'sell_off' as kind, 3 as urgency, sku, quantity, week_start + 6 as due_date,
        format('Sell off {} of {} by the end of {}.', jars(quantity), sku, week) as instruction,
        'They will not sell before their date, and the plan does without them.' as reason,
        quantity as jars_at_stake, quantity * unit_cost as value_at_stake, 'They expire unsold.' as if_ignored
    from soon join products using (sku) where kind = 'expiry' and soon.reason in ('too_old', 'too_little_demand')
),

for_kits as (
    select
        'supply_kits' as kind, sku, quantity, week_start as due_date,
        if(week_start - 7 * lead_weeks::integer <= (select day from first_open), 1, 3) as urgency,
        format('Find {} of {} for the kits of {}, or fill fewer kits.', jars(quantity), sku, week) as instruction,
        message as reason, quantity as jars_at_stake, quantity * unit_cost as value_at_stake,
        'The kits cannot all be filled.' as if_ignored
    from exceptions join products using (sku) join solved.leads using (sku) where kind = 'kit_shortage' and phase <> 'tail'
)

from to_ask union all by name from to_sell_off union all by name from for_kits
