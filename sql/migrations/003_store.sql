comment on column runs.status is 'published, withdrawn (a plan that was taken out of use), rejected (the input or settings were at fault), failed, or for the commands that make no plan: compared, explored (scenarios) or backtested. In PostgreSQL also orphaned: a run that the store lacks, as after restoring a backup.';

-- Each run is given nearly the same past as the run before it, so these rows are stored only once.
create schema versioned;

create table versioned.runs (run_id varchar not null, run_number integer not null);
comment on table versioned.runs is 'The runs with a plan, numbered in order of publishing. Pruned runs stay, so that no number is used twice.';

create table versioned.sales_history (
    sku varchar,
    week varchar,
    quantity bigint,
    in_stock boolean,
    added_in integer not null,
    removed_in integer
);
comment on table versioned.sales_history is 'The rows of inputs.sales_history. Each belongs to the runs from number added_in to just before removed_in.';

create table versioned.forecast_history (
    sku varchar,
    made_in varchar,
    week varchar,
    quantity double,
    added_in integer not null,
    removed_in integer
);
comment on table versioned.forecast_history is 'The rows of inputs.forecast_history, stored as in versioned.sales_history.';

insert into versioned.runs
select run_id, row_number() over (order by finished_at, run_id)
from runs
where status in ('published', 'withdrawn');

-- A spell is a series of consecutive runs that had the same row. Within it, a run's number less its
-- rank among the runs with that row stays the same.
insert into versioned.sales_history
select
    sku, week, quantity, in_stock, min(run_number) as added_in,
    nullif(max(run_number), (select count(*) from versioned.runs)) + 1
from (
    select *, run_number - dense_rank() over (partition by sku, week, quantity, in_stock order by run_number) as spell
    from inputs.sales_history join versioned.runs using (run_id)
)
group by sku, week, quantity, in_stock, spell
order by added_in, sku, week;

insert into versioned.forecast_history
select
    sku, made_in, week, quantity, min(run_number) as added_in,
    nullif(max(run_number), (select count(*) from versioned.runs)) + 1
from (
    select *, run_number - dense_rank() over (partition by sku, made_in, week, quantity order by run_number) as spell
    from inputs.forecast_history join versioned.runs using (run_id)
)
group by sku, made_in, week, quantity, spell
order by added_in, sku, made_in, week;

drop table inputs.sales_history;
create view inputs.sales_history as
select run_id, sku, week, quantity, in_stock
from versioned.runs
join versioned.sales_history on run_number >= added_in and run_number < coalesce(removed_in, 2147483647)
where run_id not in (select run_id from meta.pruned_runs);
comment on view inputs.sales_history is 'Jars sold before the first week.';

drop table inputs.forecast_history;
create view inputs.forecast_history as
select run_id, sku, made_in, week, quantity
from versioned.runs
join versioned.forecast_history on run_number >= added_in and run_number < coalesce(removed_in, 2147483647)
where run_id not in (select run_id from meta.pruned_runs);
comment on view inputs.forecast_history is 'Past forecasts, each with the first week of the plan that it served.';
