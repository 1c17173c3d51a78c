-- Grain: one component and one date: the part of its stock that has that date.
select component, try_cast(best_before as date) as best_before, sum(stock) as quantity
from raw.components
where left_out is null and best_before < '2200' and component in (select component from staging.components)
group by all
having quantity > 0
order by all
