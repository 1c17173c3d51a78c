-- Grain: one component. An order_multiple of 0 means that there is none.
select * replace (
    coalesce(name, component) as name,
    greatest(coalesce(nullif(order_multiple, 0), 1), 1e-6)::double as order_multiple
)
from cleaned
