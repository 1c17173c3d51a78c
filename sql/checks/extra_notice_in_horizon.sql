-- Observed: the weeks of the horizon in which a site can be asked for its extra hours.
select source_row, site, sites.extra_notice_weeks, horizon_weeks, horizon_weeks - sites.extra_notice_weeks as observed
from staging.sites join raw.sites as given using (site), raw.settings
where sites.extra_hours > 0
