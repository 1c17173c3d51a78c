-- Grain: one finding of a failed check.
select * from staging.validation_findings
