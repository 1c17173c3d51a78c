-- Grain: one fill that differs from an earlier plan. It is published as the two marts that follow.
select pairs.*, coalesce(now.week, earlier.week) as week, earlier.week as previous_week
from solved.fill_pairs as pairs
left join solved.weeks as now on now.week_index = pairs.week_index
left join solved.weeks as earlier on earlier.week_index = previous_week_index
where change is not null
order by coalesce(now.week, earlier.week), sku
