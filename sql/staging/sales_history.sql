-- Grain: one planned product in one past week that has rows. Sales are whole jars.
select * replace (try_cast(round(quantity) as bigint) as quantity) from cleaned
