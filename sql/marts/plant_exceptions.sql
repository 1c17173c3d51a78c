-- Grain: one finding about steady work, extra hours, expiry or storage. They are published in exceptions.
with work as (
    select
        site_load.*, week_index, most_filling,
        sum(filling_hours) over (partition by week) as all_filling,
        sum(min_hours) over (partition by week) as all_minimums
    from site_load join solved.weeks using (week) join solved.most_work using (site, week_index)
),

below_minimum as (
    select
        'below_minimum' as kind,
        if(phase = 'frozen' or 10 * hours_below_minimum <= min_hours, 'info', 'warning') as severity,
        site, week_index, hours_below_minimum as quantity,
        case
            when phase = 'frozen' then 'frozen_weeks'
            when all_filling < all_minimums or most_filling < min_hours then 'too_little_work'
            else 'whole_fills'
        end as reason,
        format(
            'It has {:,.1f} h of filling, against a minimum of {:,.1f}. {}',
            floor(round(filling_hours * 10, 4)) / 10, ceil(round(min_hours * 10, 4)) / 10,
            case
                when reason = 'frozen_weeks' then 'The week is frozen. Give it a firm order, or other work.'
                when all_filling < all_minimums then format(
                    'All sites together have {:,.1f} h, and their minimums add up to {:,.1f}. Bring a fill '
                    'forward with a firm order, or give it other work.', all_filling, all_minimums
                )
                when reason = 'too_little_work' then format(
                    'All the fills that it may take in this week come to {:,.1f} h. Bring one forward with a '
                    'firm order, or give it other work.', most_filling
                )
                else 'The week has work enough, but a fill goes to one site whole, and the schedule found no '
                    'better way to share them. Give it a firm order, or other work.'
            end
        ) || (select on_ordering from solved.advice) as message
    from work
    where hours_below_minimum > 0
),

to_ask_now as (
    select
        'extra_hours' as kind, 'warning' as severity, site, week_index, hours as quantity, 'notice' as reason,
        format(
            'Ask for {:g} extra hours this week, at a cost of {:,.0f}. Once they are agreed, give the week {:g} '
            'hours in calendar.{}',
            hours, cost, calendar_hours,
            if(
                hours_added_already > 0,
                format(' They come on top of the {:g} that calendar adds to its usual hours already.', hours_added_already),
                ''
            )
        ) as message
    from extra_hours_plan join solved.weeks using (week)
    where ask_by_week = (select min(week) from solved.weeks)
),

-- What can no longer be sold at all is a finding of the first week.
batches as (
    select *, last_week < first_week as is_too_late, greatest(last_week, first_week) as week
    from expiring_stock, (select min(week) as first_week from solved.weeks)
),

expiry as (
    select
        'expiry' as kind, 'warning' as severity, sku, week_index, sum(quantity) as quantity,
        if(is_too_late, 'too_old', 'too_little_demand') as reason,
        format(
            '{:,} of the {:,} jars dated {}{} {}',
            sum(quantity)::bigint, sum(batch_quantity)::bigint,
            string_agg(best_before::varchar, ' and ' order by best_before),
            if(sum(value) >= 0.5, format(', worth {:,.0f},', sum(value)), ''),
            if(
                is_too_late,
                'have too little shelf life left to be sold for a whole week. The plan does without them: clear them now.',
                format('will be left after {}, the last week to sell them. The plan does without them: sell them off by then.', week)
            )
        ) as message
    from batches join solved.weeks using (week)
    group by sku, week, week_index, is_too_late
),

overflow as (
    select
        'overflow' as kind, if(20 * overflow_jars <= max_stock, 'info', 'warning') as severity,
        week_index, overflow_jars as quantity,
        case
            when without_fills > max_stock then 'opening_stock'
            when with_firm_orders > max_stock then 'firm_order'
            when buffers > max_stock then 'buffers'
        end as reason,
        format(
            'The stock is {:,} jars above the max_stock of {:,}. Find room for them, or {}',
            overflow_jars, max_stock,
            case reason
                when 'opening_stock' then format('sell some off: {:,} would be over with no fill at all.', without_fills - max_stock)
                when 'firm_order' then format('put off firm orders: {:,} would be over with those alone.', with_firm_orders - max_stock)
                when 'buffers' then format('aim at smaller buffers: those alone come to {:,} jars.', buffers)
                else 'raise overflow_cost.'
            end
        ) as message
    from solved.weeks join solved.least_stock using (week_index)
    where overflow_jars > 0
)

from below_minimum
union all by name from to_ask_now
union all by name from expiry
union all by name from overflow
