create table input_totals (
    run_id varchar not null,
    table_name varchar not null,
    reason varchar not null,
    rows bigint not null,
    quantity double
);
comment on table input_totals is 'One row per input table and reason. A table''s rows here add up to what was read from it.';
comment on column input_totals.table_name is 'The input table.';
comment on column input_totals.reason is 'planned, or why it was left out, such as past, cancelled or expired.';
comment on column input_totals.rows is 'Rows of the input, or filled cells of a wide table. 0 if the quantity is a part of other rows.';
comment on column input_totals.quantity is 'Jars, before rounding; for components, their own units. Empty for a table with no quantity to add up.';
