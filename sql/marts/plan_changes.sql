-- Grain: one fill that differs from the previous plan.
select
    case
        when previous_index is null then 'new'
        when pairs.week_index is null then 'dropped'
        when pairs.week_index <> previous_index then 'moved'
        else 'resized'
    end as change,
    sku,
    coalesce(now.week, earlier.week) as week,
    quantity,
    earlier.week as previous_week,
    previous_quantity
from solved.fill_pairs as pairs
left join solved.weeks as now on now.week_index = pairs.week_index
left join solved.weeks as earlier on earlier.week_index = previous_index
where pairs.week_index is distinct from previous_index or quantity <> previous_quantity
order by coalesce(now.week, earlier.week), sku
