-- For the queries of a run's working database.
create or replace temp macro monday_of(week) as strptime(week || '-1', '%G-W%V-%u')::date;
create or replace temp macro week_of(day) as strftime(day, '%G-W%V');
-- 1,200 or 0.35, and never less than there is.
create or replace temp macro in_figures(amount) as
    rtrim(rtrim(format('{:,.2f}', ceil(round(amount * 100, 4)) / 100), '0'), '.');
create or replace temp macro counted(amount, unit) as concat_ws(' ', in_figures(amount), unit);
create or replace temp macro jars(amount) as counted(round(amount), if(round(amount) = 1, 'jar', 'jars'));
-- An ERP's own numbers may start alike.
create or replace temp macro is_ours(order_id) as coalesce(order_id similar to 'FP-\d{8,9}', false);
