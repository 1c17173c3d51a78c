-- Grain: one part in one fill of a kit. It is rounded as in models/core/kits.py.
select sku, week, part, per_kit, ceil(per_kit * quantity - 1e-6)::bigint as quantity
from production_plan join staging.kits using (sku)
order by week, sku, part
