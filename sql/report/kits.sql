-- Grain: one kit and one of its parts, with the jars that its fills need.
select sku, kit.name, part, inner_product.name as part_name, per_kit, coalesce(quantity, 0) as quantity
from inputs.kits
join (select run_id, sku, name from products) as kit using (run_id, sku)
join (select run_id, sku as part, name from products) as inner_product using (run_id, part)
left join (
    select sku, part, sum(quantity)::bigint as quantity from kit_parts where run_id = $run and phase <> 'tail' group by all
) using (sku, part)
where run_id = $run
order by sku, part
