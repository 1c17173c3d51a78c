-- Grain: one check of the input.
select * from staging.validation_results
