-- Observed: 1 if a site with terms for extra hours says how many it has.
select source_row, site, (extra_hours_text is not null)::integer as observed
from raw.sites
where left_out is null and (extra_hour_cost > 0 or extra_notice_weeks > 0)
