-- Grain: one finding.
with explained as (
    select findings.* replace (
        case
            when severity is not null then severity
            when kind = 'stock_out' then 'critical'
            when kind = 'thin_buffer' and (reason = 'cheaper' or 10 * shortfall <= buffer_target) then 'info'
            else 'warning'
        end as severity
    )
    from solved.findings left join solved.product_weeks using (sku, week_index)
),

overtime as (
    select
        'overtime' as kind, 'critical' as severity, site, week_index, overtime_hours as quantity,
        'firm_order' as reason,
        format(
            'Firm orders need {:g} hours of overtime, on top of the {:g} available{}. {}, '
            'or move an order to another site or week.{}',
            ceil(round(overtime_hours * 100, 4)) / 100, round(hours_available, 2),
            if(site_weeks.extra_hours > 0, format(' and {:g} extra', round(site_weeks.extra_hours, 2)), ''),
            if(
                sites.extra_hours > 0 and hours_available > 0 and week_index < extra_notice_weeks,
                format(
                    'It is too late to ask for extra hours. If they were agreed, set the hours of {} for {} to {:g} in the calendar table. If not, find them',
                    site, week, ceil(round((hours_available + overtime_hours) * 10, 4)) / 10
                ),
                'Add the hours'
            ),
            (select on_ordering from solved.advice)
        ) as message
    from solved.site_weeks join staging.sites using (site) join solved.weeks using (week_index)
    where overtime_hours > 0
),

totals as (
    select
        week_index, week, phase = 'frozen' as is_frozen,
        sum(demand) as demand, sum(filled) as jars, sum(filled * is_firm::integer) as firm_jars
    from solved.product_weeks join solved.weeks using (week_index)
    group by all
),

uneven_weeks as (
    select
        'smoothing_excess' as kind, week_index, smoothing_excess as quantity,
        if(10 * smoothing_excess <= greatest(earlier.jars, later.jars), 'info', 'warning') as severity,
        case
            when later.firm_jars > band_high then 'firm_order'
            when earlier.firm_jars * band_low > earlier.jars * later.jars then 'firm_order'
            when earlier.is_frozen then 'frozen_weeks'
            when sign(later.jars - earlier.jars) * (later.demand - earlier.demand) >= smoothing_excess then 'uneven_demand'
        end as reason,
        format(
            'Filling goes from {:,} jars in {} to {:,}, which is {:,.0f} outside the smoothing band. {}',
            earlier.jars::bigint, smoothed_against, later.jars::bigint, smoothing_excess,
            case reason
                when 'firm_order' then 'Firm orders alone overfill the busier week. Spread them, or warn the sites.'
                when 'frozen_weeks' then 'The quieter week is frozen. Add firm orders to it, or warn the sites.'
                    || (select on_ordering from solved.advice)
                when 'uneven_demand' then format(
                    'Demand itself goes from {:,} to {:,}. Warn the sites.', earlier.demand::bigint, later.demand::bigint
                )
                else 'Warn the sites. A higher smoothing_cost buys more even weeks with more stock or set-ups.'
            end
        ) as message
    from solved.weeks
    join totals as later using (week_index)
    join totals as earlier on earlier.week = smoothed_against
    -- Whole lots often stray a few jars outside the band, which no site would notice.
    where band_low is not null and smoothing_excess >= greatest(0.5, earlier.jars / 100, later.jars / 100)
),

fills_at_risk as (
    select
        component, week,
        if(count(*) = 1, min(sku), null) as sku,
        string_agg(format('{} ({:,} jars)', sku, quantity), ', ' order by quantity desc, sku) as fills
    from production_plan join staging.bill_of_materials using (sku)
    group by component, week
),

component_shortages as (
    select
        'component_shortage' as kind, 'critical' as severity, component, sku, week_index,
        shortage as quantity, cause as reason,
        format(
            '{} is {} short{}, and an order placed now arrives in {}. Hurry a delivery, or put off a '
            'fill. At risk: {}.',
            components.name,
            counted(shortage, unit),
            case cause
                when 'firm_order' then ' for fills that are firm or carried over'
                when 'lost_returns' then ', as lost sales bring none back'
                else ''
            end,
            week_of(week_start + 7 * (lead_time_weeks - week_index)::integer),
            fills
        ) as message
    from (select component, week, shortage from component_projection where shortage > 0)
    join solved.weeks using (week)
    join (select component, week_index, cause from solved.component_weeks) using (component, week_index)
    join staging.components using (component)
    join fills_at_risk using (component, week)
),

findings as (
    from explained
    union all by name from overtime
    union all by name from uneven_weeks
    union all by name from component_shortages
    union all by name from plant_exceptions
)

select kind, severity, sku, site, component, week, quantity, reason, message
from findings
join solved.weeks using (week_index)
order by week_index, severity, kind, sku, site, component, reason
