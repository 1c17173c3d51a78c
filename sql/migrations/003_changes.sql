alter table plan_changes add column reason varchar;
alter table plan_changes add column position integer;
alter table plan_changes add column previous_position integer;
comment on column plan_changes.change is 'new, dropped, moved (by four weeks at most, in any size) or resized. In the frozen and near weeks also relocated (the same fill at another site) or reordered (at another place in the running order).';
comment on column plan_changes.reason is 'Why it changed: edit, sold_more, sold_less, fill_missed, stock_lower, stock_higher, forecast_rose, forecast_fell, buffer_rose, buffer_fell, hours, component, product_data, settings, other_fill, making_room, cheaper, smoothing, other_jobs or replanned. Empty for a run of a version before 0.3.0.';
comment on column plan_changes.position is 'Its place in the running order of its site, from 1. Empty for a dropped fill.';
comment on column plan_changes.previous_position is 'The same in the previous plan. Empty for a new fill.';

alter table rerun_changes add column reason varchar;
alter table rerun_changes add column position integer;
alter table rerun_changes add column previous_position integer;
comment on column rerun_changes.change is 'As in plan_changes, with relocated and reordered in every week.';
comment on column rerun_changes.reason is 'As in plan_changes.';
comment on column rerun_changes.position is 'Its place in the running order of its site, from 1. Empty for a dropped fill.';
comment on column rerun_changes.previous_position is 'The same in the replaced run. Empty for a new fill.';

alter table kpi_run add column near_fills_unchanged double;
comment on column kpi_run.near_fills_unchanged is 'As near_plan_stability, but the share that keeps both its week and its quantity. Empty for a run of a version before 0.3.0.';
