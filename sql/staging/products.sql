-- Grain: one planned product. This fills in the defaults that depend on its other columns.
with classified as (
    select cleaned.* replace (
        coalesce(
            category,
            case
                when jars_per_order >= category_a_jars_per_order then 'A'
                when jars_per_order > category_c_jars_per_order then 'B'
                else 'C'
            end
        ) as category
    )
    from cleaned, raw.settings
),

-- Grain: one product that is replaced, with the week before its successor's launch.
replaced as (
    select
        replaces as sku,
        strftime(try_strptime(min(first_sale_week) || '-1', '%G-W%V-%u') - interval 7 day, '%G-W%V') as week_before_launch
    from cleaned
    where replaces <> cleaned.sku
    group by replaces
)

select
    classified.* replace (
        coalesce(name, sku) as name,
        coalesce(
            jars_per_hour,
            case difficulty when 3 then jars_per_hour_3 when 2 then jars_per_hour_2 else jars_per_hour_1 end
        ) as jars_per_hour,
        coalesce(min_lot, case category when 'A' then min_lot_a when 'B' then min_lot_b else min_lot_c end) as min_lot,
        greatest(lot_multiple, 1) as lot_multiple,
        -- An ERP writes the year 9999 for no end.
        coalesce(if(last_sale_week < '2200', last_sale_week, null), week_before_launch) as last_sale_week
    ),
    case
        when classified.service_level is not null then 'service_level'
        when is_stockout_cost_given or sku in (select sku from raw.products where stockout_cost is not null) then 'least_cost'
        else 'default'
    end as buffer_aim
from classified left join replaced using (sku), raw.settings
