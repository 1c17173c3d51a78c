alter table products add column release_weeks bigint;
alter table products add column shelf_life_weeks bigint;
update products set release_weeks = 0;
comment on column products.release_weeks is 'The weeks from a fill until its jars can be sold.';
comment on column products.shelf_life_weeks is 'The weeks that a new fill keeps. Empty for no limit.';

alter table inputs.batches add column sellable_from varchar;
comment on table inputs.batches is 'The part of the inventory that has a date, or that cannot be sold yet.';

create table inputs.kits (run_id varchar not null, sku varchar, part varchar, per_kit double);
comment on table inputs.kits is 'The jars of other products that go into a product.';

create table inputs.component_batches (run_id varchar not null, component varchar, best_before date, quantity double);
comment on table inputs.component_batches is 'The part of the components'' stock that has a date.';
