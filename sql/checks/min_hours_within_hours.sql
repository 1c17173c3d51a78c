-- Observed: the hours by which a site's minimum exceeds its week.
select source_row, site, min_hours_per_week_text, hours_per_week, min_hours_per_week - hours_per_week as observed
from raw.sites
where left_out is null
