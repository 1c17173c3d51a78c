-- Observed: the hours by which a site's extra hours exceed its usual ones, as a total given for them would.
select
    source_row, site, extra_hours_text, hours_per_week,
    hours_per_week + extra_hours as most, extra_hours - hours_per_week as observed
from raw.sites
where left_out is null and hours_per_week > 0
