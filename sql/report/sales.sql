-- Grain: one product with past sales, which are listed by week for the year before the plan, or
-- from the start of a shorter history. A week is null before the product's first sale and after the
-- end of the history. Between them, a week without a row sold nothing.
with history as (
    select sku, week, quantity, in_stock from inputs.sales_history where run_id = $run
),

weeks as (
    select strftime(monday - 7 * ago::integer, '%G-W%V') as week
    from (select min(week_start) as monday from kpi_weekly where run_id = $run), range(1, 53) as back (ago)
    where week >= (select min(week) from history)
),

lives as (
    select sku, min(week) filter (quantity > 0) as first_sold, (select max(week) from history) as last_known
    from history
    group by sku
)

select
    sku,
    list(coalesce(quantity, if(week between first_sold and last_known, 0, null)) order by week) as sold,
    coalesce(list(week order by week) filter (not in_stock), []) as empty_weeks
from lives cross join weeks left join history using (sku, week)
group by sku
order by sku
