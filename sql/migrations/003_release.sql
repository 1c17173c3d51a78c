alter table inventory_projection add column released bigint;
alter table inventory_projection add column to_kits bigint;
alter table inventory_projection add column waiting_stock bigint;
alter table inventory_projection add column waiting_value double;
comment on column inventory_projection.released is 'The jars that can be sold from this week on. Without release_weeks and sellable_from, they are the jars filled.';
comment on column inventory_projection.to_kits is 'The jars that this week''s fills of kits take. They are no part of the demand.';
comment on column inventory_projection.waiting_stock is 'The jars that still wait for their release at the end of the week. They are no part of the closing stock.';
comment on column inventory_projection.waiting_value is 'The waiting stock at unit_cost.';
