-- Grain: one table that the input gives, be it without rows.
select table_name, source, row_count from raw.sources
