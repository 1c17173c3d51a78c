-- Grain: one planned product in one week that has rows. Demand is whole jars.
select * replace (try_cast(round(quantity) as bigint) as quantity) from cleaned
