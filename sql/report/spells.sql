-- Grain: one finding, or a run of weeks in which a product, a site or the warehouse is short for the same reason.
-- The message is that of the first week, whose advice is for the whole run. The warehouse has that of its worst week.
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
            kind in ('stock_out', 'thin_buffer', 'below_minimum', 'overflow'),
            row_number() over (partition by kind, sku, site, reason, if(reason = 'part', component, null) order by week),
            0
        )::integer as spell,
        (if(kind = 'overflow', -quantity, 0), week) as telling
    from shown
),

previous as (
    select run_id from runs where run_id = (select previous_run_id from runs where run_id = $run)
),

known as (
    select distinct kind, if(kind = 'component_shortage', component, coalesce(sku, site, week)) as subject
    from exceptions semi join previous using (run_id)
    where phase <> 'tail'
),

spells as (
    select
        kind, sku, site, component, reason,
        arg_min(severity, list_position(['critical', 'warning', 'info'], severity)) as severity,
        min(week) as first_week,
        max(week) as last_week,
        round(if(kind in ('thin_buffer', 'overflow'), max(quantity), sum(quantity)), 2) as size,
        arg_min(week, telling) as message_week,
        arg_min(message, telling) as message
    from numbered
    group by kind, sku, site, component, reason, spell
)

select spells.*, severity = 'critical' and subject is null and exists (from previous) as is_new
from spells
left join known on known.kind = spells.kind
    and subject = if(spells.kind = 'component_shortage', component, coalesce(sku, site, first_week))
order by severity <> 'critical', severity <> 'warning', first_week, spells.kind, size desc, sku, site, component
