"""The tuning of `auto`, in the order of its stages. docs/lot-sizing.md explains those.

No value here can make a plan invalid or a bound false: each trades time against the gap. Judge a
change by `make benchmark` over several seeds, never by one case.

Costs are shares of the avoidable cost, and times are shares of the time left, unless stated.
"""

# The bound, by column generation
BOUND_TIME = 0.5  # no more, so that a short time limit still ends with a fair plan
BOUND_TOLERANCE, BOUND_ROUNDS = 5e-5, 120  # it ends this close to the master's cost, or this late
USUAL_PRICE = 0.25  # of what a jar costs to set up for and hold: prices are seldom far from it
BOX_GROWTH, BOX_GROWTH_FOR_HOURS, BOX_SHRINKAGE = 3, 2, 0.6  # of how far prices may stray
MASTER_PROPOSALS = 12  # for each product, before the dearer half is dropped
MASTER_PRODUCTS, MASTER_GROUPS = 600, 200  # more products share this many rows, and do not dive

# The choice of a strategy, and what follows from it
FEW_PRODUCTS = 150  # below this, small lots cannot make up for the rounding of large ones
DEAR_CLEANS = 1e-4  # hours are dear if one deep clean a week costs this much
RETRY_GAP = 2  # in target gaps: from this close, another attempt may reach the target
WIDE_GAP = 0.025  # above this, packing is a matter of luck and exchanges get twice the patience
REGRETS = 0.0025  # what all products together lose against the prices in a good plan

# Restricting the relaxation. A "small regret" is one product's share of REGRETS.
RELAX_TIME, RELAX_ROUNDS = 0.7, 40
RELAX_TOLERANCE, RELAX_ROUGH_TOLERANCE = 2, 10  # in BOUND_TOLERANCE; rough for dear hours or haste
RESERVE_HOURS = 0.05  # spare on each site, since jobs never fill one exactly
RESERVE_SITES_PER_CLEAN = 5  # the hours of one more deep clean are kept for so many sites,
RESERVE_REGRET, RESERVE_DEAR_REGRET = 0.5, 5  # as far as they cost this many small regrets
DIVE_LOSS, DIVE_STEP_LOSS = 0.004, 0.05  # what the dive may lose, and one step's share of that
DIVE_ROUNDS = 8  # of column generation, in a step
DIVE_FIRST_REVIEW = 40  # below this many undecided products, the reserve is set again
ROUNDING_SWEEPS = 3  # over grouped products, to even out their errors

# Exchanges
ALTERNATIVE_ROUNDS, ALTERNATIVE_REGRET = 10, 4  # rounds of pricing; small regrets of the worst kept
ALTERNATIVES_OFFERED, ALTERNATIVES_TO_MEND = 4000, 100  # in one pass; added for broken rows
EXCHANGE_ROUNDS, EXCHANGE_PATIENCE = 12, 2  # of exchanging and settling: in all, and without gain
EXCHANGE_GAIN = 0.04  # of the distance to the bound, for a round to count as a gain
EXCHANGE_FEWEST_PASSES, EXCHANGE_PASSES = 3, 8  # in a round; more while a row stays broken
EXCHANGE_SEARCHES = 2  # side by side in a pass, however many cores there are
EXCHANGE_CHAINS, EXCHANGE_CHAINS_A_PRODUCT = 4000, 10  # the most in a search
EXCHANGE_LONGEST_CHAIN, EXCHANGE_DRAWS = 6, 12  # exchanges, and random numbers, for a chain
EXCHANGE_HEAT = 1.5, 0.2  # in small regrets, at the start and the end of a search
EXCHANGE_STUCK, EXCHANGE_SURPRISE = 4, 40  # small regrets of a broken row, and of its mending

# Settling
SETTLE_LEAST_SECONDS = 0.3  # for the first time, even past the time limit
TRIM_PRODUCTS, TRIM_FILLS_A_WEEK = 400, 30  # a sample that is enough to smooth the weeks
TRIM_ROUNDINGS, TRIM_COARSE_ROUNDINGS = 16, 6  # in all, and until the large multiples are fixed
TRIM_SPARE_HOURS, TRIM_SPARE_FREE_HOURS = 0.03, 0.3  # a site, left for packing: priced, and free
SPARE_HOUR_ROUNDS = 3  # of packing tighter at the end, when hours are dear

# Polishing a small case. A "choice" is a product-week that may have a fill.
POLISH_PRODUCT_WEEKS, DECOMPOSITION_TIME = 5_000, 0.7  # the largest case; the time before it
PROVE_FIRST_CHOICES, PROVE_CHOICES = 40, 200  # the most for the whole MILP, first and last
ANNEAL_TIME, ANNEAL_GAP = 0.6, 0.01  # it seldom comes closer than that gap
ANNEAL_MOVES, ANNEAL_PATIENCE = 4e6, 1e6  # in all, and without a gain of ANNEAL_GAP
ANNEAL_CHAIN_MOVES, ANNEAL_MOVES_A_CHOICE = 1_500_000, 2500  # the most in one chain
ANNEAL_STEPS = 80, 20  # of cooling, and then of making every limit hold
ANNEAL_HEAT, ANNEAL_LAST_HEAT = (0.07, 0.25), 0.02  # of a fill's cost: a range to start in; the end
ANNEAL_SHARE_KEPT = 0.3, 0.6  # of the limits, at the start and the end of cooling
ANNEAL_FIRST_PRICE, ANNEAL_PACE = 0.2, 2.0  # of a jar too many, by a jar's cost; how fast it moves
ANNEAL_LEAST_PRICE = 0.1, 3.0  # as a share of the first, at the start and the end of cooling
ANNEAL_MENDING_RISE = 1e2, 1e6  # of the least prices after that, for jars and for hours
WINDOW_WORK, WINDOW_PATIENCE, WINDOW_GAIN = 2e7, 2e6, 0.003  # about microseconds: all, without gain
WINDOW_EFFORT_FOR_NO_GAP = 10  # times as much work, when the target gap is 0
WINDOW_CHOICES, WINDOW_FEWEST_CHOICES, WINDOW_NODES = 30, 4, 200  # at first; at least; of its MILP
WINDOW_GROWTH, WINDOW_SHRINKAGE = 1.1, 1.2  # after a window that was solved, and one that was not
WINDOW_RESIZED = 400  # product-weeks whose quantities it may change
WINDOW_AIMED, WINDOW_ODDS_IF_UNFILLED = 0.6, 0.2  # windows aimed at a penalty; a product's weight
WINDOW_BUSY_WEEK = 0.75  # of its hours used, above which a week is modelled site by site
