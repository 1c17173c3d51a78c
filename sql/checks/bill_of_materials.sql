/*
name = "components_listed"
level = "critical"
expect_table_row_count_to_equal = { value = 0 }
problem = "there is no components table, or it is empty."
remedy = "List the components there."
*/
-- The rows that have no components to refer to.
select sku
from raw.bill_of_materials
where left_out is null and not exists (from raw.components where left_out is null)
    -- A table that cannot be read is reported as that.
    and not exists (from raw.notes where table_name = 'components' and check_name = 'table_readable');
