-- Observed: the rows of bill_of_materials, if there are no components for them to refer to.
select count(*) as observed
from raw.bill_of_materials
where left_out is null and not exists (from staging.components)
    -- One that cannot be read is reported as that.
    and not exists (from raw.notes where table_name = 'components' and check_name = 'table_readable')
