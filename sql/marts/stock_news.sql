-- Grain: one product. Since the plan $1, of the week $2: the jars that it sold more than expected, and
-- those of its fills that were missed. It is not published, but gives changed fills their reasons.
with weeks as (
    select
        -- A fill counts once it can be judged, which for one that waited is under a later plan.
        * replace (if(judged_in > $2, planned_fill, 0) as planned_fill),
        plan_run_id = $1 as is_since,
        max(projected_stock - actual_stock) filter (is_since) over its_own
            - sum(to_kits - projected_to_kits) filter (is_since) over its_own as lacking,
        judged_in > $2 and fill_status in ('in_part', 'not_done') as fell_short
    from plan_vs_actual
    where (is_since or judged_in > $2) and forecast is not null
    window its_own as (partition by sku)
),

products as (
    select
        sku,
        any_value(lacking) as lacking,
        sum(planned_fill) as planned,
        sum(forecast - projected_lost_sales) filter (is_since) as expected,
        if(bool_and(sales is not null) filter (is_since), sum(sales) filter (is_since), null) as sold,
        bool_and(jars_reported is not null) filter (planned_fill > 0) as is_reported,
        sum(planned_fill - jars_done) filter (fell_short) as not_done,
        bool_or(fell_short or planned_fill > 0 and lacking between 0.75 * planned_fill and 1.25 * planned_fill) as looks_missed,
        bool_or(is_stock_stale) filter (is_since) as is_stale
    from weeks
    group by sku
)

-- Without sales, the count shows what was sold, unless part of a fill could explain it as well.
select
    sku,
    case
        when sold is not null then sold - expected
        when is_reported and not is_stale then coalesce(lacking - coalesce(not_done, 0), 0)
        when is_stale or lacking is null or looks_missed or planned > 0 and lacking > planned / 4 then 0
        when lacking between -expected and 3 * expected then lacking
        else 0
    end as sold_more,
    case
        when sold is not null or is_reported then coalesce(not_done, 0)
        when looks_missed and not is_stale then greatest(0, least(lacking, planned))
        else 0
    end as missed
from products
