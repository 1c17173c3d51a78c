-- Observed: the lines of the bill whose component has a lead time, if those are to limit the fills.
select (select count(*) from staging.bill_of_materials join staging.components using (component) where lead_time_weeks > 0) as observed
from raw.settings
where components_limit_fills
