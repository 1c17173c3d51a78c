-- Grain: one component that one planned product takes some of.
from cleaned where per_jar > 0
