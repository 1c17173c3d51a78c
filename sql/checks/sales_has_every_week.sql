-- Observed: 1 for a week that has rows, among the last 13 between the table's first and last.
with recent as (
    select strftime(first_monday - 7 * age::integer, '%G-W%V') as week from raw.settings, range(1, 14) as ages(age)
)

select week, (week in (select week from raw.sales_history where week is not null))::integer as observed
from recent, (select min(week) as first_sold, max(week) as last_sold from staging.sales_history)
where week between first_sold and last_sold
order by week
