create table plan_vs_actual (
    run_id varchar not null,
    sku varchar not null,
    week varchar not null,
    week_start date not null,
    plan_run_id varchar not null,
    forecast bigint,
    own_forecast bigint,
    sales bigint,
    in_stock boolean,
    planned_fill bigint,
    jars_done bigint,
    fill_status varchar,
    projected_stock bigint,
    actual_stock bigint,
    is_stock_stale boolean not null,
    projected_inventory_value double,
    inventory_value double,
    projected_lost_sales bigint,
    is_out_of_stock boolean
);
comment on table plan_vs_actual is 'One row per product and week, for the 13 weeks before the plan: what was expected, and what happened.';
comment on column plan_vs_actual.plan_run_id is 'The plan that held in the week: the last run of that week, or else of the newest week before it.';
comment on column plan_vs_actual.forecast is 'The demand that the plan expected. Empty, like its other figures, for a product that it did not have.';
comment on column plan_vs_actual.own_forecast is 'What fillplan itself forecast in that run. Empty if the run had no sales of the product.';
comment on column plan_vs_actual.sales is 'Jars sold, from sales_history. Empty if not known.';
comment on column plan_vs_actual.in_stock is 'False if sales_history says that the shelf was empty. Empty without sales.';
comment on column plan_vs_actual.planned_fill is 'Jars that were to be filled.';
comment on column plan_vs_actual.jars_done is 'Those of them that stock and sales together account for. Empty without either, or without a planned fill.';
comment on column plan_vs_actual.fill_status is 'done, in_part, not_done or unclear, as far as the stock shows. Empty without a planned fill.';
comment on column plan_vs_actual.projected_stock is 'The closing stock that the plan projected.';
comment on column plan_vs_actual.actual_stock is 'The stock that the run of the next week was given. Empty if that week had no run.';
comment on column plan_vs_actual.is_stock_stale is 'Whether that stock had not moved since the run before, and is probably an old export.';
comment on column plan_vs_actual.projected_inventory_value is 'projected_stock at unit cost.';
comment on column plan_vs_actual.inventory_value is 'actual_stock at unit cost.';
comment on column plan_vs_actual.projected_lost_sales is 'Jars of demand that the plan expected to find no stock.';
comment on column plan_vs_actual.is_out_of_stock is 'Whether the shelf was empty, or a product with demand closed with no stock. Empty if neither is known.';

create table kpi_actuals (
    run_id varchar not null,
    week varchar not null,
    week_start date not null,
    plan_run_id varchar not null,
    inventory_value double,
    projected_inventory_value double not null,
    is_stock_stale boolean not null,
    out_of_stock_skus bigint,
    projected_out_of_stock_skus bigint not null,
    sales bigint,
    forecast bigint not null,
    forecast_error double,
    forecast_bias double,
    own_forecast_error double,
    better_forecast varchar,
    fills_planned bigint not null,
    fills_done bigint not null,
    fills_in_part bigint not null,
    fills_not_done bigint not null,
    jars_planned bigint not null,
    jars_done bigint
);
comment on table kpi_actuals is 'One row per week before the plan, however often it was planned: what happened, beside what was projected.';
comment on column kpi_actuals.plan_run_id is 'The plan that held in the week.';
comment on column kpi_actuals.inventory_value is 'The value of the stock that the run of the next week was given. Empty if that week had no run.';
comment on column kpi_actuals.projected_inventory_value is 'The value of the closing stock that the plan projected.';
comment on column kpi_actuals.is_stock_stale is 'Whether the stock had not moved since the run before, and is probably an old export.';
comment on column kpi_actuals.out_of_stock_skus is 'Products whose shelf was empty, or that had demand and closed with no stock. Empty if not known.';
comment on column kpi_actuals.projected_out_of_stock_skus is 'Products for which the plan projected lost sales.';
comment on column kpi_actuals.sales is 'Jars sold. Empty if not known.';
comment on column kpi_actuals.forecast is 'Jars of demand that the plan expected.';
comment on column kpi_actuals.forecast_error is 'The differences between forecast and sales, product by product, as a share of sales. It leaves out products that sold less than their forecast while out of stock.';
comment on column kpi_actuals.forecast_bias is 'The same with signs: above 0, the forecast was too high.';
comment on column kpi_actuals.own_forecast_error is 'forecast_error for fillplan''s own forecast, of the same products. For one that it had none of, the plan''s counts. Empty if it had none at all.';
comment on column kpi_actuals.better_forecast is 'given or own: the one with the smaller error. Empty if they are equal, as when no forecast was given.';
comment on column kpi_actuals.fills_planned is 'The number of fills in the plan. Those that are in none of the next three are unclear.';
comment on column kpi_actuals.fills_done is 'Fills that were evidently done.';
comment on column kpi_actuals.fills_in_part is 'Fills that were evidently done in part.';
comment on column kpi_actuals.fills_not_done is 'Fills that were evidently not done.';
comment on column kpi_actuals.jars_planned is 'Jars that were to be filled.';
comment on column kpi_actuals.jars_done is 'Those of them that stock and sales together account for. Empty unless both are known for every fill.';

create table inputs.sales_history (run_id varchar not null, sku varchar, week varchar, quantity bigint, in_stock boolean);
comment on table inputs.sales_history is 'Jars sold before the first week.';
