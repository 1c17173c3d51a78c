-- Observed: the rows of bill_of_materials, if there are no components for them to refer to.
select count(*) as observed
from raw.bill_of_materials
where left_out is null and not exists (from staging.components)
