-- Observed: 1 for an allergen that looks like a list.
select source_row, allergen, regexp_matches(allergen, '[/&+]| and ')::integer as observed
from allergens
