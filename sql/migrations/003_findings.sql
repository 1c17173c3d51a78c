create table validation_findings (
    run_id varchar not null,
    table_name varchar,
    check_name varchar not null,
    position bigint not null,
    severity varchar not null,
    source varchar,
    source_row bigint,
    source_rows bigint,
    header varchar,
    problem varchar,
    remedy varchar,
    setting varchar,
    message varchar not null
);
comment on table validation_findings is 'One row per finding of a failed check: the first 100 of a critical check, and the first 10 of any other. Runs of fillplan before 0.3 have only the message.';
comment on column validation_findings.table_name is 'The input table that was checked.';
comment on column validation_findings.check_name is 'What was checked. With run_id and table_name, it joins to validation_results.';
comment on column validation_findings.position is 'The order among the findings of that check, from 1.';
comment on column validation_findings.severity is 'That of the check: critical, warning or info.';
comment on column validation_findings.source is 'The file, sheet or query in which it was found.';
comment on column validation_findings.source_row is 'The first row of the source that it is about, as a spreadsheet numbers it.';
comment on column validation_findings.source_rows is 'How many rows of the source it is about. 0 if it is about the table as a whole.';
comment on column validation_findings.header is 'The column of the source, as its header is spelt there.';
comment on column validation_findings.problem is 'What is wrong.';
comment on column validation_findings.remedy is 'What to do about it, unless problem says that too.';
comment on column validation_findings.setting is 'The setting that settles it, if there is one besides accepted_checks.';
comment on column validation_findings.message is 'The place, the problem and the remedy in words.';

-- Earlier runs kept their findings only as the lines of a message.
insert into validation_findings by name
select * from (
    select
        run_id,
        table_name,
        check_name,
        severity,
        unnest(lines) as message,
        generate_subscripts(lines, 1) as position
    from (
        select * exclude (message), string_split(regexp_replace(message, ' To accept this, add "[^"]*" to accepted_checks\.$', ''), chr(10)) as lines
        from validation_results
        where not success
    )
)
where not ends_with(message, ' more findings of ' || check_name || '.');
