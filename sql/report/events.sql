-- Grain: one event in one week, past or coming, for one product or, without a sku, for all.
select sku, week, event from inputs.events where run_id = $run order by week, event, sku
