-- Grain: one site and week with extra hours, those to ask for soonest first.
select ask_by_week, site, week, hours, cost, calendar_hours, hours_added_already
from extra_hours_plan
where run_id = $run and phase <> 'tail'
order by ask_by_week, hours desc, site
