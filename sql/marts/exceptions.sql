-- Grain: one finding.
with stock_outs as (
    select
        'stock_out' as kind, 'critical' as severity, sku, week_index, lost_sales as quantity,
        format('{:,} of {:,} jars of demand find no stock.', lost_sales, demand) as message
    from solved.product_weeks
    where lost_sales > 0
),

thin_buffers as (
    select
        'thin_buffer' as kind, 'warning' as severity, sku, week_index, shortfall as quantity,
        format('Stock closes {:,} jars below its buffer of {:,}.', shortfall, buffer_target) as message
    from solved.product_weeks
    where shortfall > 0
),

overtime as (
    select
        'overtime' as kind, 'critical' as severity, site, week_index, overtime_hours as quantity,
        'firm_order' as reason,
        format('Firm orders need {:g} hours of overtime.', round(overtime_hours, 2)) as message
    from solved.site_weeks
    where overtime_hours > 0
),

uneven_weeks as (
    select
        'smoothing_excess' as kind, 'warning' as severity, week_index, smoothing_excess as quantity,
        format('The step from {} is {:,.0f} jars outside the smoothing band.', smoothed_against, smoothing_excess) as message
    from solved.weeks
    where smoothing_cost > 0 and smoothing_excess >= 0.5
),

findings as (
    from stock_outs
    union all by name from thin_buffers
    union all by name from overtime
    union all by name from uneven_weeks
)

select kind, severity, sku, site, week, quantity, reason, message
from findings
join solved.weeks using (week_index)
order by week_index, severity, kind, sku, site
