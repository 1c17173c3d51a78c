-- Observed: the sites.
select count(*) as observed from raw.sites where left_out is null
