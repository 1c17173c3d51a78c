-- Observed: the products with a service level, if there are no sales.
select count(service_level) as observed from staging.products where not exists (from staging.sales_history)
