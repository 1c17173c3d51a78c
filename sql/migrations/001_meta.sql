create schema meta;

create table meta.store (format_version integer not null);
insert into meta.store values (1);
comment on table meta.store is 'One row: the version of the format of this file.';

create table meta.pruned_runs (run_id varchar not null);
comment on table meta.pruned_runs is 'Runs that were removed from the history, so that PostgreSQL can remove them too.';
