-- Observed: the speed of each site.
select source_row, site, speed_text, speed as observed from raw.sites where left_out is null
