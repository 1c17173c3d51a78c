-- Grain: one planned product on one site.
select sku, site, min(jars_per_hour) as jars_per_hour
from raw.fill_rates
semi join staging.products using (sku)
semi join staging.sites using (site)
where left_out is null
group by sku, site
order by sku, site
