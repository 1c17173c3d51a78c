-- Grain: one job, with the components and the parts that are short for it.
with short as (
    select sku, week, name
    from component_projection
    join inputs.bill_of_materials using (run_id, component)
    join inputs.components using (run_id, component)
    where run_id = $run and shortage > 0
    union all
    select kits.sku, week, name
    from exceptions join products using (run_id, sku)
    join inputs.kits on (kits.run_id, part) = (exceptions.run_id, exceptions.sku)
    where exceptions.run_id = $run and kind = 'kit_shortage'
),

lacking as (select sku, week, string_agg(name, ', ' order by name) as lacks from short group by all)

select
    week, schedule.phase, site, position, sku, name, allergens, schedule.quantity, is_firm, is_deep_clean,
    round(changeover_hours, 3) as changeover_hours,
    round(start_hour, 3) as start_hour,
    round(end_hour, 3) as end_hour,
    lacks, schedule.order_id, start_date, end_date, nullif(sellable_from, week) as sellable_from
from schedule
join production_plan using (run_id, sku, week)
join products using (run_id, sku)
left join lacking using (sku, week)
where run_id = $run and schedule.phase <> 'tail'
order by week, site, position
