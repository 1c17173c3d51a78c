-- Grain: one thing to do about a fill. These are published in actions, which explains the columns.
with frozen as (select count(*) as frozen_weeks from solved.weeks where phase = 'frozen'),

-- A fill that is not made shows after its week, and its jars can then come after the frozen weeks.
-- Both the lack and its end come release_weeks later.
stakes as (
    select
        fill.sku, fill.week_index,
        max(later.week) as last_week,
        greatest(0, fill.filled - min(later.closing_stock)) as lost,
        least(fill.filled, coalesce(max(later.buffer_target - later.closing_stock + fill.filled), 0)) as below_buffer,
        sum(later.to_kits) > 0 as is_for_kits
    from (select sku, week_index, filled, week_index + release_weeks as sale_index from solved.product_weeks join products using (sku) where filled > 0) as fill
    cross join frozen
    left join (from solved.product_weeks join solved.weeks using (week_index)) as later
        on later.sku = fill.sku and later.week_index between sale_index and sale_index + frozen_weeks
    group by fill.sku, fill.week_index, fill.filled
),

-- What each fill of a kit takes of each part. The schedule does not put a part before its kit.
takes as (
    select
        kit_parts.sku, part, week_index, quantity as jars,
        sum(jars) over (partition by part, week_index) - stock.to_kits as lacking,
        -- With no wait, it is released as it is filled.
        release_weeks = 0 and stock.filled > 0 and stock.to_kits > stock.opening_stock + stock.released - stock.filled as is_filled_first
    from kit_parts
    join (select week, week_index from solved.weeks) using (week)
    join (select * rename (sku as part) from solved.product_weeks) as stock using (part, week_index)
    join (select sku as part, release_weeks from products) using (part)
),

-- Only firm and carried fills of kits can lack jars. Later ones than these can wait for the next run.
kits_lacking as (
    select takes.*, week, week_start
    from takes join solved.weeks using (week_index) join solved.leads on leads.sku = part, frozen
    where lacking > 0 and week_index <= frozen_weeks + lead_weeks
),

contents as (
    select
        sku, week_index,
        format('It takes {}.', string_agg(format('{} of {}', jars(jars), part), ' and ' order by part))
        || coalesce(
            ' Fill ' || string_agg(part, ' and ' order by part) filter (is_filled_first)
            || ' first, even if the schedule has it later in the week.', ''
        ) as contents
    from takes
    group by all
),

fills as (
    select * from (select * exclude (quantity, order_id, week_start, phase) from production_plan)
    join schedule using (sku, week)
    join (select sku, week, message as why from fill_reasons) using (sku, week)
    join (select week, week_index from solved.weeks) using (week)
    join stakes using (sku, week_index)
    left join contents using (sku, week_index)
),

-- What the workshops have, or may have from an earlier run of this week.
released as (
    select *, format('{} at {} in {}', jars(quantity), site, week) as as_it_was
    from staging.earlier_orders
    where sku is not null and is_released and not is_settled
    qualify row_number() over (partition by coalesce(order_id, sku || week) order by is_previous desc, recency) = 1
),

pairs as (
    select
        fills.*, is_previous, as_it_was,
        was.sku is not null and (fills.quantity, fills.site, fills.week) <> (was.quantity, was.site, was.week) as differs
    from fills left join released as was
        on was.sku = fills.sku and coalesce(was.order_id = fills.order_id, was.week = fills.week)
    where not is_in_erp
),

to_release as (
    select
        if(is_previous or not is_released, 'change', 'release') as kind, if(is_released, 2, 3) as urgency,
        order_id, sku, site, quantity, start_date as due_date,
        format(
            '{} {}{} {} of {} at {} on {}.',
            case when is_previous then 'Change' when is_released then 'Release' else 'If you released it, change' end,
            order_id, if(kind = 'change', ' to', ':'), jars(quantity), sku, site, start_date
        ) as instruction,
        concat_ws(
            ' ', why, contents,
            case
                when is_previous then format('It was released as {}.', as_it_was)
                when differs then format('An earlier run of this week had {}{}.', as_it_was, if(is_released, ': if you released that, change it', ''))
                when is_firm and phase = 'frozen' and (sku, week) not in (select (sku, week) from staging.carried_fills) then 'If the workshop has it already, give its order number in firm_orders.'
            end
        ) as reason,
        if(kind = 'release', lost, null) as jars_at_stake,
        case
            when kind = 'change' then 'The workshop fills what the plan no longer expects.'
            when lost > 0 and is_for_kits then format('Kits and customers lack {} by {}, before a later plan can make it up.', jars(lost), last_week)
            when lost > 0 then format('Sales of {} are lost by {}, before a later plan can make it up.', jars(lost), last_week)
            when below_buffer > 0 then format('Stock falls {} below its buffer.', jars(below_buffer))
            else 'Its hours go unused, and a later week must find room for it.'
        end as if_ignored
    from pairs
    where differs or is_released and is_previous is not true
),

to_cancel as (
    select
        'cancel' as kind, if(is_previous, 2, 3) as urgency, order_id, sku, site, quantity, monday_of(week) as due_date,
        format(
            '{} {}: {} of {} at {} in {}.', if(is_previous, 'Cancel', 'If you released it, cancel'),
            coalesce(order_id, 'the fill'), jars(quantity), sku, site, week
        ) as instruction,
        if(is_previous, 'The plan no longer has it.', 'An earlier run of this week had it, and this one has not.') as reason,
        quantity as jars_at_stake,
        'Its jars are filled on top of the plan.' as if_ignored
    from released as was
    where not exists (from fills where sku = was.sku and coalesce(order_id = was.order_id, week = was.week))
        and not exists (from staging.listed_orders where order_id = was.order_id and state = 'open' and quantity > 0)
),

stock_outs as (
    select *, format('In {}, {}', week, lower(message[1]) || message[2:]) as advice
    from exceptions join (select week, week_index from solved.weeks) using (week)
    where kind = 'stock_out' and phase <> 'tail'
),

-- The products whose sales are lost or at risk before an ordinary fill can be sold, with the advice for them.
too_late as (
    select
        sku, arg_min(advice, (is_risk, week)) as advice, arg_min(lost, is_risk) as lost, bool_or(is_likely) as is_likely,
        if(arg_min(is_for_parts, (is_risk, week)), 'the jars for ', 'a fill of ') || sku as to_squeeze,
        greatest(monday_of(min(week)) - 7 * lead_weeks::integer, (select min(week_start) from solved.weeks)) as due_date,
        if(lead_weeks = 0, 'in the frozen weeks', 'before a later fill can be sold') as period
    from (
        select
            sku, week, advice, sum(quantity) over (partition by sku) as lost, false as is_risk, true as is_likely,
            week_index >= frozen_weeks + release_weeks as is_for_parts
        from stock_outs join (select sku, release_weeks from products) using (sku) join solved.leads using (sku)
        left join (select sku as component, release_weeks as part_weeks from products) using (component), frozen
        where frozen_weeks > 0 and week_index >= release_weeks + if(reason = 'part', part_weeks, 0)
            and week_index < frozen_weeks + if(reason = 'part', lead_weeks, release_weeks)
        union all
        select
            sku, week, format('It has a {:.0f}% chance of running out by {}. {}', 100 * stockout_probability, week, remedy),
            expected_lost_sales, true, stockout_probability >= 0.5, false
        from stockout_risks
        -- No fill may be able to help, if the risk is over before its wait is.
        where contains(remedy, 'firm order') or sku not in (select sku from products where release_weeks > 0)
    )
    join solved.leads using (sku)
    group by sku, lead_weeks
),

-- What the ERP still has open of an order is the last word on what is missing of it.
missed as (
    select
        sku, week, coalesce(late.order_id, short.order_id) as order_id, open_ids, planned, is_reported,
        coalesce(late.quantity, missing) as quantity, late.sku is not null as is_open
    from solved.missed_fills as short
    full join (
        select sku, week, min(order_id) as order_id, string_agg(order_id, ' and ' order by order_id) as open_ids, sum(quantity) as quantity
        from staging.listed_orders where state = 'overdue' and sku is not null group by all
    ) as late using (sku, week)
    where is_open or not exists (from staging.listed_orders where order_id = short.order_id and state = 'open' and quantity > 0)
),

-- What a missed fill may have caused, and a fill of that product alone does not mend.
other_harm as (
    select sku, arg_min(harm, (week_index, harm)) as harm
    from (
        select sku, week_index, format('Sales are lost in {}, before any fill can be sold.', week) as harm
        from stock_outs where reason = 'release'
        union all
        select component, week_index, format('For want of it, {} loses sales in {}.', sku, week)
        from stock_outs join solved.leads using (sku), frozen where reason = 'part' and week_index < frozen_weeks + lead_weeks
        union all
        select part, week_index, format('The fill of {} in {} lacks its jars.', sku, week) from kits_lacking
    )
    group by sku
),

to_make_up as (
    select
        'make_up' as kind, if(advice is null and harm is null, 3, 1) as urgency, missed.order_id, sku, missed.quantity,
        coalesce(too_late.due_date, if(harm is null, next.start_date, null), (select min(week_start) from solved.weeks)) as due_date,
        format(
            'The fill of {} is {} short{}.{}', sku, jars(missed.quantity),
            case when advice is not null then ': squeeze one into the frozen weeks' when harm is null then ', which can wait' else '' end,
            if(is_open, format(' Close {}, or give {} a new week in firm_orders.', coalesce(open_ids, 'its order'), if(open_ids <> missed.order_id, 'them', 'it')), '')
        ) as instruction,
        concat_ws(
            ' ',
            if(
                planned is null,
                format('Its order for {} is still open, and is not counted on.', missed.week),
                format(
                    'Of the {} planned for {}, {:,.0f} were filled{}.', jars(planned), missed.week, greatest(0, planned - missed.quantity),
                    if(is_reported or is_open, '', ', to judge by the stock')
                )
            ),
            coalesce(
                advice,
                if(harm is not null, 'The plan cannot make up for that in time.', null),
                'The plan allows for that, and its next fill is ' || next.order_id || ' in ' || next.week || '.',
                'The plan allows for that, and has no further fill of it.'
            )
        ) as reason,
        coalesce(too_late.lost, 0) as jars_at_stake,
        case
            when advice is not null then format('Sales of {} are lost {}.', jars(too_late.lost), period)
            when harm is not null then harm
            when is_open then 'If it is filled after all, its jars come on top of the plan.'
            else 'No sale is lost in the frozen weeks.'
        end as if_ignored
    from missed
    semi join products using (sku)
    left join too_late using (sku)
    left join other_harm using (sku)
    left join (from fills qualify week = min(week) over (partition by sku)) as next using (sku)
    where missed.quantity > 0
),

to_add as (
    select
        'add_fill' as kind, 1 as urgency, sku, due_date,
        format('Squeeze {} into the frozen weeks.', to_squeeze) as instruction,
        advice as reason, lost as jars_at_stake, format('Sales of {} are lost {}.', jars(lost), period) as if_ignored
    from too_late anti join to_make_up using (sku)
    where is_likely
),

-- No fill helps in these weeks, so the jars that wait are all there is.
to_release_early as (
    select
        'release_early' as kind, 1 as urgency, sku, min(week_start) as due_date,
        format('Ask whether the waiting jars of {} can be sold sooner.', sku) as instruction,
        arg_min(advice, week) as reason,
        least(sum(quantity), max(waiting_stock)) as jars_at_stake,
        format('Sales of {} are lost.', jars(jars_at_stake)) as if_ignored
    from stock_outs join (select sku, week_index, waiting_stock from solved.product_weeks) using (sku, week_index)
    where reason = 'release' and waiting_stock > 0
    group by sku
)

select actions.*, jars_at_stake * unit_cost as value_at_stake
from (
    from to_release union all by name from to_cancel union all by name from to_make_up union all by name from to_add
    union all by name from to_release_early
) as actions
left join products using (sku)
