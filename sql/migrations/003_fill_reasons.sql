create table fill_reasons (
    run_id varchar not null,
    sku varchar not null,
    week varchar not null,
    week_start date not null,
    phase varchar not null,
    needed_in varchar,
    reason varchar not null,
    message varchar not null
);
comment on table fill_reasons is 'One row per fill: why it is in that week. A run of a version before 0.3.0 has no rows.';
comment on column fill_reasons.needed_in is 'The first week that would close below the buffer or lose a sale, with the product''s earlier fills but without this and later ones. A shortage that is over before the fill''s week does not count. Empty if there is none, up to the end of the tail.';
comment on column fill_reasons.reason is 'carried, firm_order, needed, frozen_weeks, bulk_not_available, sites_closed, other_order, max_lot, component, not_enough_hours, cheaper, smoothing, steady_work, kept, not_needed or chosen.';
comment on column fill_reasons.message is 'The reason in one sentence.';
