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
)

select
    classified.* replace (
        coalesce(name, sku) as name,
        coalesce(
            jars_per_hour,
            case difficulty when 3 then jars_per_hour_3 when 2 then jars_per_hour_2 else jars_per_hour_1 end
        ) as jars_per_hour,
        coalesce(min_lot, case category when 'A' then min_lot_a when 'B' then min_lot_b else min_lot_c end) as min_lot,
        greatest(lot_multiple, 1) as lot_multiple
    ),
    case
        when classified.service_level is not null then 'service_level'
        when is_stockout_cost_given or sku in (select sku from raw.products where stockout_cost is not null) then 'least_cost'
        else 'default'
    end as buffer_aim
from classified, raw.settings
