-- Grain: one planned product, with every default filled in.
-- Staging is built before the input is checked, so here and in the other files a faulty row
-- must not raise an error.
with planned as (
    from raw.products
    where left_out is null and sku is not null
    qualify row_number() over (partition by sku order by source_row) = 1
),

classified as (
    select
        planned.* replace (
            coalesce(
                category,
                case
                    when jars_per_order >= category_a_jars_per_order then 'A'
                    when jars_per_order > category_c_jars_per_order then 'B'
                    else 'C'
                end
            ) as category,
            coalesce(try_cast(difficulty as bigint), 1) as difficulty
        )
    from planned, raw.settings
)

select
    sku,
    coalesce(name, sku) as name,
    category,
    jars_per_order,
    difficulty,
    coalesce(
        jars_per_hour,
        case difficulty when 3 then jars_per_hour_3 when 2 then jars_per_hour_2 else jars_per_hour_1 end
    )::double as jars_per_hour,
    coalesce(unit_cost, 0) as unit_cost,
    coalesce(allergens, '') as allergens,
    coalesce(
        try_cast(min_lot as integer),
        case category when 'A' then min_lot_a when 'B' then min_lot_b else min_lot_c end
    )::bigint as min_lot,
    try_cast(max_lot as integer)::bigint as max_lot,
    greatest(try_cast(lot_multiple as integer), 1)::bigint as lot_multiple,
    coalesce(try_cast(safety_stock as bigint), 0) as safety_stock,
    try_cast(max_cover_weeks as bigint) as max_cover_weeks,
    coalesce(try_cast(classified.min_shelf_life_weeks as bigint), settings.min_shelf_life_weeks) as min_shelf_life_weeks,
    available_from,
    coalesce(classified.holding_cost, settings.holding_cost) as holding_cost,
    coalesce(classified.setup_cost, settings.setup_cost) as setup_cost,
    coalesce(classified.stockout_cost, settings.stockout_cost) as stockout_cost,
    coalesce(classified.buffer_cost, settings.buffer_cost) as buffer_cost,
    coalesce(try_cast(classified.buffer_weeks as bigint), settings.buffer_weeks) as buffer_weeks,
    coalesce(classified.setup_hours, settings.setup_hours) as setup_hours,
    coalesce(classified.service_level, settings.service_level) as service_level,
    case
        when coalesce(classified.service_level, settings.service_level) is not null then 'service_level'
        when classified.stockout_cost is not null or is_stockout_cost_given then 'least_cost'
        else 'default'
    end as buffer_aim
from classified, raw.settings
order by sku
