-- Grain: one finding that follows from extra_hours_plan, expiring_stock or component_projection.
-- They are published in exceptions.
with to_ask_now as (
    select
        'extra_hours' as kind, 'warning' as severity, site, week_index, hours as quantity, 'notice' as reason,
        format(
            'Ask for {:g} extra hours this week, at a cost of {:,.0f}. Once they are agreed, set the hours of {} '
            'for {} to {:g} in the calendar table.{}',
            hours, cost, site, week, calendar_hours,
            if(
                hours_added_already > 0,
                format(' They come on top of the {:g} that the calendar adds to its usual hours already.', hours_added_already),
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
    where fill_week is null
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

-- A batch leaves the stock in the first week that ends after its date. The finding is for the week before.
component_dates as (
    select
        component, greatest(week_of(best_before + 1), (select min(week) from solved.weeks)) as week,
        sum(quantity order by best_before) as dated, string_agg(best_before::varchar, ' and ' order by best_before) as dates
    from staging.component_batches
    group by all
),

component_expiry as (
    select
        'component_expiry' as kind, 'warning' as severity, component, greatest(weeks.week_index - 1, 0) as week_index,
        expired as quantity, 'too_little_use' as reason,
        format(
            '{} of the {} of {} dated {}{} {} The plan does without them, and orders what the fills then need.',
            in_figures(expired), counted(dated, unit), name, dates,
            if(expired * unit_cost >= 0.5, format(', worth {:,.0f},', expired * unit_cost), ''),
            if(
                weeks.week_index = 0,
                'do not keep for a whole week more: clear them now.',
                format('will be left after {}, the last week to use them: use or sell them by then.', week_of(weeks.week_start - 7))
            )
        ) as message
    from component_projection
    join component_dates using (component, week)
    join staging.components using (component)
    join solved.weeks using (week)
    where expired > 0
)

from to_ask_now
union all by name from expiry
union all by name from component_expiry
