-- Files that share a number make one format version, and run in order of name.
-- The columns that many tables share get their comments from tasks/store/schema.py.

create table runs (
    run_id varchar not null,
    status varchar not null,
    first_week varchar,
    started_at timestamp not null,
    finished_at timestamp not null,
    lot_sizing varchar,
    scheduling varchar,
    solver varchar,
    cost double,
    unavoidable_cost double,
    lower_bound double,
    gap double,
    lot_sizing_status varchar,
    lot_sizing_seconds double,
    scheduling_seconds double,
    previous_run_id varchar,
    settings varchar,
    input_hash varchar,
    flow_run_id varchar,
    version varchar not null,
    error varchar
);
comment on table runs is 'One row per run, whether or not it published a plan.';
comment on column runs.status is 'published, rejected (the input or settings were at fault), failed, or for the commands that make no plan: compared, explored (scenarios) or backtested.';
comment on column runs.first_week is 'The ISO week in which the plan starts. Empty if the settings were rejected.';
comment on column runs.started_at is 'When the run started, in UTC.';
comment on column runs.finished_at is 'When the run ended, in UTC. For a killed run, when its last step began.';
comment on column runs.lot_sizing is 'The lot-sizing method that made the plan.';
comment on column runs.scheduling is 'The scheduling method that made the schedule.';
comment on column runs.solver is 'glpk or highs.';
comment on column runs.cost is 'The cost of the plan, tail included and deep cleans not.';
comment on column runs.unavoidable_cost is 'The cost of lost sales and thin buffers in weeks that are frozen or before bulk arrives.';
comment on column runs.lower_bound is 'Proven: no valid plan costs less. Empty for a method that has no bound.';
comment on column runs.gap is '(cost - lower_bound) / (cost - unavoidable_cost): 0.01 is 1%.';
comment on column runs.lot_sizing_status is 'Why lot-sizing stopped: target_gap, work_limit or time_limit.';
comment on column runs.lot_sizing_seconds is 'Seconds spent sizing lots, without compiling.';
comment on column runs.scheduling_seconds is 'Seconds spent scheduling, without compiling.';
comment on column runs.previous_run_id is 'The newest plan of an earlier week at the time of this run, if there was one.';
comment on column runs.settings is 'Every setting, as JSON.';
comment on column runs.input_hash is 'Equal for two runs whose cleaned input tables are equal.';
comment on column runs.flow_run_id is 'The Prefect flow run. Empty with --direct.';
comment on column runs.version is 'The version of fillplan.';
comment on column runs.error is 'Why the run was rejected or failed.';

create table validation_results (
    run_id varchar not null,
    table_name varchar,
    check_name varchar not null,
    severity varchar not null,
    success boolean not null,
    failed_rows bigint,
    message varchar
);
comment on table validation_results is 'One row per check of the input. Rejected runs have rows too.';
comment on column validation_results.table_name is 'The input table that was checked.';
comment on column validation_results.check_name is 'What was checked.';
comment on column validation_results.severity is 'A critical failure rejects the run; any other lets it go on.';
comment on column validation_results.success is 'Whether the check passed.';
comment on column validation_results.failed_rows is 'How many rows failed it.';
comment on column validation_results.message is 'What is wrong, where, and what to do.';
