-- Grain: one thing that a person must do in the ERP, since importing the CSV files does not do it.
-- $1 is the run, and $2 says whether a second import updates an order.
with lines as (
    select
        *, if(sku is null, end_date, start_date) as due_date,
        format(
            '{} of {} for {}{}', counted(quantity, if(sku is null, unit, 'jars')), coalesce(sku, component), week,
            coalesce(' at ' || site, '')
        ) as what
    from exported
),

of_the_plan as (
    select * replace (round(quantity, 6) as quantity) from actions
    where run_id = $1 and (
        kind in ('change', 'cancel', 'expedite', 'defer')
        or kind = 'make_up' and exists (
            from inputs.listed_orders as listed
            where (listed.run_id, listed.sku, state) = (actions.run_id, actions.sku, 'overdue')
                and listed.order_id = actions.order_id is not false
        )
    )
),

-- The files of any earlier run may be the ones that were imported, so each is compared.
earlier as (
    select order_id, coalesce(sku, component) as item, site, coalesce(arrival_week, week) as week, quantity
    from inputs.earlier_orders where run_id = $1 and is_released and not is_settled
),

changed as (
    select lines.order_id, component
    from lines semi join earlier using (order_id)
    left join earlier as was on (was.order_id, item) = (lines.order_id, coalesce(sku, component))
    where (was.site, was.week, round(was.quantity, 6)) is distinct from (lines.site, lines.week, lines.quantity)
    union  -- a line that only later runs added
    select order_id, lines.component
    from lines join purchase_plan as was using (order_id) join runs using (run_id)
    where was.week = first_week and finished_at < (select finished_at from runs where run_id = $1)
    group by order_id, lines.component, run_id having bool_and(was.component <> lines.component)
),

not_updated as (
    select
        'change' as kind, *,
        format('If the ERP has {} already, make sure that it has {}.', order_id, what) as instruction,
        'An earlier run had this order otherwise, and importing it again does not change it.' as reason
    from lines
    where (not $2 or lacks_supplier)
        and exists (from changed where order_id = lines.order_id and component is not distinct from lines.component)
),

not_in_csv as (
    select
        if(lacks_supplier, 'enter', 'import') as kind, *,
        if(
            lacks_supplier,
            format('Order {}, with {} as the source, unless the ERP has that order.', what, order_id),
            format('Import {} from the .xlsx file: {}.', order_id, what)
        ) as instruction,
        if(
            lacks_supplier,
            'The import needs a supplier, and components gives none.',
            'The order has text that a spreadsheet would take for a formula in a CSV file.'
        ) as reason
    from lines where lacks_supplier or is_in_workbook
)

select kind, order_id, sku, component, site, supplier, quantity, unit, due_date, instruction, reason
from (from of_the_plan union all by name from not_updated union all by name from not_in_csv)
order by rank nulls last, order_id, component, kind
