-- Observed: the products that have an allergen which a site excludes.
with excluded as (
    select source_row, site, unnest(string_split(excluded_allergens, '|')) as allergen
    from raw.sites
    where excluded_allergens <> ''
)

select
    excluded.source_row,
    site,
    excluded.allergen,
    coalesce(arg_min(used.allergen, levenshtein(used.allergen, excluded.allergen)), 'none') as nearest,
    coalesce(max(used.products) filter (used.allergen = excluded.allergen), 0) as observed
from excluded
left join allergens as used on true
group by all
