-- Observed: 1 for an allergen that is near a more common one.
with names as (
    select *, regexp_replace(strip_accents(allergen), '[^\pL\pN]+', ' ', 'g') as words
    from allergens
    order by products desc, allergen
    limit 1000  -- A column of free text must not take hours.
),

pairs as (
    select
        rare.source_row,
        rare.allergen,
        common.allergen as other,
        if(length(rare.words) < length(common.words), rare.words, common.words) as shorter,
        if(length(rare.words) < length(common.words), common.words, rare.words) as longer
    from names as rare
    join names as common on (rare.products, common.allergen) < (common.products, rare.allergen)
)

select
    source_row,
    allergen,
    other,
    (
        length(shorter) >= 3
        -- Numbered allergens, such as e220 and e221, differ on purpose.
        and not (regexp_matches(shorter, '\d') and regexp_matches(longer, '\d'))
        and (
            damerau_levenshtein(shorter, longer) <= if(length(shorter) < 7, 1, 2)
            or contains(' ' || longer, ' ' || shorter)
        )
    )::integer as observed
from pairs
