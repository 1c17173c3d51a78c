-- Observed: 1 if a site with extra hours says what they cost.
select source_row, site, (extra_hour_cost_text is not null)::integer as observed
from raw.sites
where left_out is null and extra_hours > 0
