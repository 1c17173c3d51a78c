alter table inventory_projection add column released bigint;
alter table inventory_projection add column to_kits bigint;
alter table inventory_projection add column waiting_stock bigint;
alter table inventory_projection add column waiting_value double;
comment on column inventory_projection.released is 'The jars that can be sold from this week on. Without release_weeks and sellable_from, they are the jars filled.';
comment on column inventory_projection.to_kits is 'The jars that this week''s fills of kits take. They are no part of the demand.';
comment on column inventory_projection.waiting_stock is 'The jars that still wait for their release at the end of the week. They are no part of the closing stock.';
comment on column inventory_projection.waiting_value is 'The waiting stock at unit_cost.';

comment on column runs.unavoidable_cost is 'The cost of lost sales and thin buffers in the weeks before a product''s first possible fill is released.';
comment on column runs.lower_bound is 'Proven: no valid plan costs less. Empty with kits, and for a method that has no bound.';
comment on column inventory_projection.closing_stock is 'Jars that can be sold at the end of the week.';
