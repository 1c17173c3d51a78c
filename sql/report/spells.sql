-- Grain: one finding, or one product's run of weeks that are short for the same reason.
-- The message is that of the first week.
with shown as (
    from exceptions
    where run_id = $run and phase <> 'tail'
    -- With no stock, the buffer is thin as a matter of course.
    qualify not (kind = 'thin_buffer' and bool_or(kind = 'stock_out') over (partition by sku, week))
),

numbered as (
    select
        *,
        week_start - 7 * if(
            kind in ('stock_out', 'thin_buffer'),
            row_number() over (partition by kind, sku, reason order by week),
            0
        )::integer as spell
    from shown
),

previous as (
    select run_id from runs where run_id = (select previous_run_id from runs where run_id = $run)
),

known as (
    select distinct kind, coalesce(component, sku, site, week) as subject
    from exceptions semi join previous using (run_id)
    where phase <> 'tail'
),

spells as (
    select
        kind, sku, site, component, reason,
        arg_min(severity, list_position(['critical', 'warning', 'info'], severity)) as severity,
        min(week) as first_week,
        max(week) as last_week,
        round(if(kind = 'thin_buffer', max(quantity), sum(quantity)), 2) as size,
        arg_min(message, week) as message
    from numbered
    group by kind, sku, site, component, reason, spell
)

select spells.*, severity = 'critical' and subject is null and exists (from previous) as is_new
from spells
left join known on known.kind = spells.kind and subject = coalesce(component, sku, site, first_week)
order by severity <> 'critical', severity <> 'warning', first_week, spells.kind, size desc, sku, site, component
