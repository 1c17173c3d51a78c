/*
name = "components_listed"
level = "critical"
expect_column_values_to_be_null = { column = "source_row" }
column = "component"
problem = "there is no components table, or it is empty, and these are no planned products: {codes}."
remedy = "List what is bought in components. For a product that goes into a kit, write its code as in products."
*/
select min(source_row) as source_row, list(distinct component order by component) as codes
from raw.bill_of_materials
where left_out is null and component not in (select sku from staging.products)
    and not exists (from raw.components where component is not null)
    -- A table that cannot be read is reported as that.
    and not exists (from raw.notes where table_name in ('products', 'components') and check_name = 'table_readable')
having count(*) > 0;
