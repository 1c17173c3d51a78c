-- Grain: one product in last week, and one fill that fell short in the weeks before. The worst come first.
select
    week, sku, name, forecast, sales, planned_fill, jars_done, fill_status, projected_stock, actual_stock,
    is_out_of_stock, order_id, jars_reported,
    case when fill_status is null then null when jars_reported is null then 'inferred' else 'reported' end as fill_source
from plan_vs_actual left join products using (run_id, sku)
where run_id = $run
    and (fill_status in ('in_part', 'not_done') or week = (select max(week) from kpi_actuals where run_id = $run))
order by week desc, abs(actual_stock - projected_stock) desc nulls last, sku
