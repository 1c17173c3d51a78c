-- Grain: one order of a product or a component in one week, as firm_orders and component_receipts
-- list it. The other staging tables have only their sums.
with is_workbook as (
    select exists (from raw.headers where (table_name, column_name) = ('firm_orders', 'fillplan_origin')) as is_workbook
),

lines as (
    select
        order_id, sku, week, quantity, left_out, verdict, is_overdue,
        -- A number of ours that was never released is typed by a planner, and is not from the ERP.
        not is_workbook and (getvariable('lists_all') or order_id is not null
            and (select bool_or(is_released) from stored where order_id = given.order_id) is not false) as is_in_erp
    from raw.firm_orders as given semi join staging.products using (sku), is_workbook
    where left_out is null or not is_workbook
    union all by name
    select
        order_id, component, week, given.quantity, left_out, verdict, is_overdue, true as is_in_erp,
        -- What comes back from earlier sales cannot be hurried.
        coalesce(is_fixed, false) or order_id is null and return_rate > 0
            and week < week_of(first_monday + 7 * return_lag_weeks::integer) as is_fixed
    from raw.component_receipts as given join staging.components using (component), raw.settings
)

select
    order_id, sku, component, week, is_fixed, is_in_erp,
    case when is_overdue then 'overdue' when left_out is null then 'open' else 'closed' end as state,
    coalesce(sum(quantity order by quantity), 0) as quantity
from lines
where verdict is distinct from 'quote or return' and left_out is distinct from 'total'
group by all
having state <> 'closed' or is_ours(order_id)
order by all
