-- Grain: one service level, or the plan as it is.
select
    service_level,
    choices.fill_rate as expected_fill_rate,
    buffer_jars,
    greatest(
        average_inventory_value + buffer_value - (select buffer_value from solved.choices where service_level is null), 0
    ) as inventory_value
from solved.choices, kpi_run
order by service_level nulls first
