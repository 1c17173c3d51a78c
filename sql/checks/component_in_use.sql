-- Observed: 1 for a component that some row of bill_of_materials names.
select
    source_row,
    component,
    exists (from raw.bill_of_materials as bill where bill.component = components.component)::integer as observed
from raw.components
where left_out is null and component is not null
