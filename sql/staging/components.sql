-- Grain: one component that is bought: a planned product is filled instead.
-- An order_multiple of 0 means that there is none.
-- "ACME" and "Acme" are one supplier, and get one order.
select * replace (
    coalesce(name, component) as name,
    max(supplier) over (partition by lower(supplier)) as supplier,
    greatest(coalesce(nullif(order_multiple, 0), 1), 1e-6)::double as order_multiple
)
from cleaned
