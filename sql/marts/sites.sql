-- Grain: one site.
select * from staging.sites order by site
