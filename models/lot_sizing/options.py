"""The choices that single methods offer. Each method ignores those of the others."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from models.core import Floats
from models.lot_sizing import params


@dataclass(frozen=True, eq=False)
class LotSizingOptions:
    vnd_neighbourhoods: tuple[int, ...] = (1, 2, 3, 4)  # in the order in which they are searched
    woi_cover_weeks: Mapping[str, int] = field(default_factory=dict)  # by category; else economic
    micro_periods: int | None = None  # jobs per site and week; None chooses from the case
    window_weeks: int = 1  # of relax_and_fix
    overlap_weeks: int = 0
    # By product and week: added to a fill's set-up cost while `auto` or `decomposition` searches.
    fill_surcharge: Floats | None = None

    bound: params.BoundParams = field(default_factory=params.BoundParams)
    clusters: params.ClusterParams = field(default_factory=params.ClusterParams)
    search: params.SearchParams = field(default_factory=params.SearchParams)
    annealing: params.AnnealingParams = field(default_factory=params.AnnealingParams)
    moves: params.MoveParams = field(default_factory=params.MoveParams)
    polish: params.PolishParams = field(default_factory=params.PolishParams)
