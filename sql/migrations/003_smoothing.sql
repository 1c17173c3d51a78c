alter table runs add column smoothing_cost double;
comment on column runs.smoothing_cost is 'The price that was used for a jar outside the smoothing band: the setting, or its default. For a trial, that of its base. kpi_run.smoothing_cost is what the plan pays at this price.';

update runs set smoothing_cost = (settings ->> 'smoothing_cost')::double
where status not in ('rejected', 'failed');
