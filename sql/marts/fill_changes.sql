-- Grain: one fill that differs from an earlier plan. It is published as the two marts that follow.
select
    is_rerun,
    case
        when previous_index is null then 'new'
        when pairs.week_index is null then 'dropped'
        when pairs.week_index <> previous_index then 'moved'
        when pairs.quantity <> previous_quantity then 'resized'
        when now.phase = 'frozen' and site <> previous_site then 'relocated'
    end as change,
    pairs.sku,
    coalesce(now.week, earlier.week) as week,
    pairs.quantity,
    site,
    earlier.week as previous_week,
    previous_quantity,
    previous_site
from solved.fill_pairs as pairs
left join solved.weeks as now on now.week_index = pairs.week_index
left join solved.weeks as earlier on earlier.week_index = previous_index
left join solved.jobs on (jobs.sku, jobs.week_index) = (pairs.sku, pairs.week_index)
where change is not null
order by coalesce(now.week, earlier.week), pairs.sku
