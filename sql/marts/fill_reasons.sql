-- Grain: one fill. One that is not in the week that needs it is tried in each week up to that one,
-- with all other fills as they are. If every such week has an obstacle, those are its reason.
-- The week that needs it is a week of sale, and lies release_weeks after the week to fill it in.
with stock as (
    select
        sku, week_index, opening_stock, filled, is_firm, buffer_target, release_weeks,
        -- Opening stock that is released in the week comes whatever is filled.
        released - lag(filled, release_weeks, 0) over so_far as freed,
        demand + to_kits - freed as drawn,
        to_kits,
        coalesce(max(week_index + 1) filter (shortfall + lost_sales = 0) over earlier, 0) as short_since
    from solved.product_weeks left join (select sku, release_weeks from products) using (sku)
    window
        so_far as (partition by sku order by week_index rows unbounded preceding),
        earlier as (partition by sku order by week_index rows between unbounded preceding and 1 preceding)
),

running as (select *, sum(drawn) over (partition by sku order by week_index) as drawn_so_far from stock),

fills as (
    select
        fill.sku, fill.week_index, fill.filled, fill.is_firm, fill.release_weeks,
        fill.week_index + fill.release_weeks as sale_index,
        sale.opening_stock < sale.drawn as saves_sales,
        sale.opening_stock + sale.freed < sale.to_kits as saves_kit,
        if(min(later.week_index) = sale_index, sale.short_since, min(later.week_index)) as needed_index
    from (from stock where filled > 0) as fill
    left join running as sale on sale.sku = fill.sku and sale.week_index = fill.week_index + fill.release_weeks
    left join running as later on later.sku = fill.sku and later.week_index >= sale.week_index
        and sale.opening_stock - sale.drawn + sale.drawn_so_far - later.drawn_so_far < later.buffer_target
    group by fill.sku, fill.week_index, fill.filled, fill.is_firm, fill.release_weeks, saves_sales, saves_kit, sale.short_since
),

-- The first kits to take jars once the fill is needed, unless the product's next fill is there by then.
for_kits as (
    select sku, week_index, kits, kit_week
    from (select *, lead(sale_index) over (partition by sku order by week_index) as next_index from fills) as fills
    join (
        select part as sku, week_index as kit_index, week as kit_week, string_agg(kits.sku, ' and ' order by kits.sku) as kits
        from staging.kits join stock using (sku) join solved.weeks using (week_index)
        where filled > 0
        group by all
    ) using (sku)
    where kit_index >= greatest(sale_index, needed_index) and needed_index is not null
        and (next_index is null or kit_index < next_index or kit_index = needed_index)
    qualify kit_index = min(kit_index) over (partition by sku, week_index)
),

moves as materialized (
    select sku, fills.week_index, filled as jars, other.week_index as to_index, other.week as to_week, other.phase
    from (select *, needed_index - release_weeks as due_index from fills) as fills
    join solved.weeks as other on other.week_index <> fills.week_index
        and other.week_index between least(fills.week_index, due_index) and greatest(fills.week_index, due_index)
    where not is_firm
),

-- Of the open sites that may fill the product: the most jars that the free regular hours of one would take.
room as (
    select
        sku, week as to_week,
        max(rate * (hours_available - filling_hours - changeover_hours - setup_hours)) as jars_as_new_job,
        max(rate * (hours_available - filling_hours - changeover_hours)) as jars_in_its_job
    from (
        select sku, site, setup_hours, coalesce(fill_rates.jars_per_hour, products.jars_per_hour * speed) as rate
        from products cross join sites left join staging.fill_rates using (sku, site)
        where list_has_any(string_split(nullif(allergens, ''), '|'), string_split(excluded_allergens, '|')) is not true
    )
    join site_load using (site)
    where rate > 0 and hours_available > 0
    group by all
),

-- Two weeks are even if low * later_jars <= earlier_jars <= high * later_jars.
totals as (select week, week_index, sum(filled) as jars from stock join solved.weeks using (week_index) group by all),

neighbours as (
    select
        earlier.week_index as earlier_index, earlier.jars as earlier_jars,
        later.week_index as later_index, later.jars as later_jars,
        coalesce(earlier.jars / band_high, 0) as low, earlier.jars / band_low as high, smoothing_excess
    from solved.weeks join totals as later using (week) join totals as earlier on earlier.week = smoothed_against
    where band_low is not null
),

less_even as (
    select sku, week_index, to_index
    from (
        select
            *,
            earlier_jars + jars * ((earlier_index = to_index)::integer - (earlier_index = week_index)::integer) as first,
            later_jars + jars * ((later_index = to_index)::integer - (later_index = week_index)::integer) as second
        from moves cross join neighbours
        where earlier_index in (week_index, to_index) or later_index in (week_index, to_index)
    )
    group by all
    -- The band after an empty week cannot be worked back from its edges.
    having min(earlier_jars) > 0 and sum(greatest(0, first - high * second, low * second - first) - smoothing_excess) >= 1
),

shortages as (
    select
        sku, week_index - release_weeks as to_index,
        bool_or(reason = 'component') as lacks_component, bool_or(reason = 'part') as lacks_part, bool_and(reason = 'cheaper') as is_cheaper
    from solved.findings join products using (sku)
    where kind in ('stock_out', 'thin_buffer')
    group by all
),

obstacles (rank, code, words) as (
    values
        (1, 'frozen_weeks', 'the plan is frozen'),
        (2, 'bulk_not_available', 'its bulk is not there'),
        (3, 'sites_closed', 'its sites are closed'),
        (4, 'other_order', 'a firm order fixes what it gets'),
        (5, 'max_lot', 'its lot would exceed its max_lot'),
        (6, 'component', 'a component is lacking'),
        (7, 'part', 'the jars that go into it are lacking'),
        (8, 'not_enough_hours', 'its sites have too few regular hours left'),
        (9, 'cheaper', 'it would cost more than it saves'),
        (10, 'smoothing', 'it would make the weeks less even')
),

tried as (
    select
        sku, moves.week_index,
        case
            when phase = 'frozen' then 'frozen_weeks'
            when to_week < available_from then 'bulk_not_available'
            when room.sku is null then 'sites_closed'
            when there.is_firm then 'other_order'
            when there.filled + jars > max_lot then 'max_lot'
            when to_index < moves.week_index and lacks_component then 'component'
            when to_index < moves.week_index and lacks_part then 'part'
            when jars > if(there.filled > 0, jars_in_its_job, jars_as_new_job) + 1e-6 then 'not_enough_hours'
            when to_index < moves.week_index and is_cheaper then 'cheaper'
            when less_even.sku is not null then 'smoothing'
        end as code
    from moves
    join products using (sku)
    join (select sku, week_index as to_index, filled, is_firm from solved.product_weeks) as there using (sku, to_index)
    left join room using (sku, to_week)
    left join shortages using (sku, to_index)
    left join less_even using (sku, week_index, to_index)
),

-- The mildest obstacle gives the code: it is the one that would have to give way.
hindered as (
    select sku, week_index, arg_max(code, rank) as obstacle, string_agg(words, ', or ' order by rank) as words
    from (select distinct * from tried) left join obstacles using (code)
    group by all
    having count(code) = count(*)
),

kept as (
    select distinct sku, week
    from staging.previous_fills join staging.previous_products using (sku) join solved.weeks using (week)
    where quantity > 0 and week_index < kept_weeks and drop_cost > 0
),

reasoned as (
    select
        sku, week, weeks.week_start, weeks.phase, needed_in, site, saves_sales, saves_kit, words, kits, kit_week, release_weeks,
        needed_index < sale_index as is_late,
        case
            when carried_fills.sku is not null then 'carried'
            when is_firm then 'firm_order'
            when needed_index = sale_index then 'needed'
            when is_late and week_index = 0 then 'release'
            when obstacle is not null then obstacle
            when filling_hours - (end_hour - start_hour) < min_hours - 1e-6 and is_late is not true then 'steady_work'
            when kept.sku is not null then 'kept'
            when needed_in is null then 'not_needed'
            else 'chosen'
        end as reason,
        case
            when needed_in is null then 'No demand or buffer in the plan needs it'
            when is_late then 'Needed as early as ' || needed_in
            else 'Not needed until ' || needed_in
        end as need
    from fills
    join solved.weeks using (week_index)
    join solved.jobs using (sku, week_index)
    join site_load using (site, week)
    left join (select week_index as needed_index, week as needed_in from solved.weeks) using (needed_index)
    left join for_kits using (sku, week_index)
    left join hindered using (sku, week_index)
    left join staging.carried_fills using (sku, week)
    left join kept using (sku, week)
)

select
    sku, week, week_start, phase, needed_in, reason,
    case reason
        when 'carried' then 'Carried over from the previous plan, since the week is frozen'
        when 'firm_order' then 'A firm order fixes it'
        when 'needed' then 'Without it, ' || needed_in || ' would '
            || case when saves_kit then 'lack jars for ' || kits when saves_sales then 'lose sales' else 'close below the buffer' end
        when 'release' then need || ', but ' || week || ' is the first week of the plan'
        when 'frozen_weeks' then need || ', but ' || week || ' is the first week after the frozen ones'
        when 'bulk_not_available' then need || ', but ' || week || ' is the first week in which its bulk is there'
        when 'steady_work' then need || ', but without it ' || site || ' would be below its minimum hours'
        when 'kept' then need || ', but it keeps the week that it had in the earlier plan'
        when 'not_needed' then need
        when 'chosen' then need || '; the search chose ' || week || ', for no single cause'
        else need || ', but in ' || if(is_late, 'an earlier', 'a later') || ' week ' || words
    end || '.'
    || if(kits is null or reason = 'needed' and saves_kit, '', format(' It supplies {} in {}.', kits, kit_week))
    || if(release_weeks = 0, '', format(' Its jars wait until {}.', week_of(week_start + 7 * release_weeks::integer)))
    as message
from reasoned
order by week, sku
