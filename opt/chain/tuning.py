"""The values that steer the chain planner's search, each with its reason.

None of them changes what a plan costs or whether it keeps the rules: the simulator decides that. Sizes are in rows
of the daily model, of which a tank has one or two a day. Effort is counted in rounds, nodes and moves rather than
seconds, so that one input gives one plan on any machine. `benchmarks.ablation` tries other values.
"""

from dataclasses import dataclass

Range = tuple[float, float]  # the least and the most


@dataclass(frozen=True)
class Tuning:
    # The sizes by which the strategy is chosen
    tiny_rows: int = 150  # SCIP often proves these sooner than the searches would end
    scip_rows: int = 400  # beyond, a short run of SCIP neither closes a gap nor finds a better plan
    small_rows: int = 800  # the relaxed MILP, with ships and modes whole, is solved in about a second
    medium_rows: int = 6500  # LPs of all days can be solved by the hundred, and a MILP of all days once
    large_rows: int = 30_000  # beyond, even one LP of all days is too slow

    # When a plan will do
    least_gain: float = 5e-4  # share of the cost; a smaller gain is not worth more search, or a breach
    good_gap: float = 0.018  # a first plan that is proven within this share is not searched any further
    wide_gap: float = 0.25  # a plan that is not proven within this share may be a poor one
    doubt_effort: float = 4  # for improving such a plan's voyages, where the chain is small
    hasty_effort: float = 0.1  # for one of very many plans
    hasty_gap: float = 2e-3  # such a plan needs no proof, which takes most of a MILP's time

    # Under books the ship search knows the land less well, and each improving step is exact, since nothing blends.
    ships_under_books: float = 0.25  # times the usual effort
    steps_under_books: float = 2.0

    # What the ship search knows of the land
    few_periods: int = 12  # of a coarse view that only gives prices, or a bound; fewer among very many ports
    probes: int = 12  # CIs, or prices, at which a hinterland's LP is solved for one curve
    corners: int = 6  # that are kept of a curve; the search slows in proportion
    straight_slope: float = 0.05  # share by which slopes may differ at no bend; the LPs are no more exact
    firm_share: float = 0.95  # of what another port usually gets by land, that stays with it
    unevenness: float = 0.02  # share of a tonne's worth; enough to keep a hinterland from bunching its days
    days_per_break: int = 10  # on average, at least, between the days on which a port's terms are taken to change

    # Annealing. No one recipe suits all chains, so each cooling draws its own from the ranges.
    moves: int = 1500  # times the cube of the calls, since few calls leave few schedules
    most_work: float = 3e8  # moves x their work; more gains little for the wait
    cooling_moves: Range = (200, 1200)  # for each call; many short coolings beat a few long ones
    hottest: Range = (0.05, 0.5)  # share of what a large voyage costs and earns
    coldest: Range = (0.003, 0.05)  # share of what a small voyage costs
    first_tonne: Range = (0.05, 0.8)  # share of the dearest tonne's price that an impossible tonne costs when hot
    first_carbon: Range = (0.19, 0.5)  # likewise for a tonne of CO2e above a hard limit
    whim: Range = (0.008, 0.4)  # share of a cargo's margin by which loadings are made dearer at random, when hot
    focus: Range = (0.3, 0.6)  # share of the horizon that every other reheat is kept to, so that the rest stays good
    coolest_reheat: float = 0.8  # of the way from hot to cold; from later on, a schedule hardly changes
    fresh_share: float = 0.15  # of the moves, for coolings that start from nothing
    most_kinds: int = 24  # of schedules that are followed up at first
    settled_share: float = 0.1  # of the moves, where the first coolings agree or ordering has beaten them
    doubt: float = 0.03  # share of a cargo's margin by which errors must differ, for the model to be asked again
    nearby_gain: float = 0.01  # share of a cargo's margin that a change to a plan in hand must seem to gain
    nearby_rounds: int = 3  # of further coolings around that plan, once one has gained so much
    appraisal_work: float = 3000  # of annealing between appraisals, for each row: they then take a fifth of the time
    learning_share: float = 0.35  # of the moves, after which the ports are surveyed anew at the best plan

    # Ordering the cargoes, where tanks are tight. Days are counted in round trips, and money in voyages.
    tight_tank: float = 2.5  # cargoes; with more room, annealing finds the days by itself
    queue_work: float = 2e6  # errands timed, for each call that a schedule is likely to have
    queue_trial: float = 1 / 30  # share of that for a first try
    many_calls: int = 150  # fewer leave more to luck, and so get several searches
    queue_step: float = 0.4  # by which the horizon grows
    queue_window: float = 3.0  # before the horizon, in which the order may still change
    queue_population: int = 128  # at most; beyond, deeper coolings gain more than further members
    queue_tries: int = 40  # at each place, at least, for each member
    queue_survivors: float = 0.2  # share of the members
    queue_heat: Range = (0.1, 1.0)  # a day's loss at a port may cost several voyages, so this search runs hot
    queue_slack: float = 8.0  # by which a trial may fall behind on the way, and still be followed to its end

    # Windows, and the foresight that guides them
    window: int = 36  # days planned in detail at a time: a month, and a week in which to absorb the seam
    commit: int = 30
    periods: int = 18  # of the first coarse view; more cost time, and are added where the check asks for them
    refinements: int = 4  # times that the coarse view is checked against its days and split
    tolerated_drift: float = 0.1  # share of a period's flow by which a tank may leave its limits; windows absorb this
    tolerated_regret: float = 0.01  # share of turnover by which a roll may miss its promise before it is done again
    foresight_work: int = 90_000  # rounds x rows on the daily model; windows cannot follow one that has not settled
    price_doubt: float = 0.25  # a dual holds only near its plan, so leaving that plan costs this share more
    seam_price: float = 0.005  # and this share of the dearest tonne: enough to stay close, too little to run short

    # Recursion. It has settled when the LP promises less than a tolerance, which is a share of turnover.
    rounds: int = 40  # at most; it nearly always settles in under 15
    hard_price: float = 1e3  # times the guessed worth of a tonne of CO2e, for passing a hard limit
    rough_price: float = 8  # the same in a coarse view, whose duals would be useless at the full price
    margin: float = 2e-5  # share of a limit by which all but small problems aim below it, to settle in fewer rounds
    warm_iterations: int = 1500  # after which a long LP is started afresh, since presolving then gains more
    closing_step: float = 0.02  # below this step, empty tanks stay empty
    insistence: Range = (30, 300)  # times its price, to work off a slight excess
    fine_tolerance: float = 1e-7  # where an optimum may be proven
    tolerance: float = 2e-5
    window_tolerance: float = 2e-4  # a window's seam is no more exact

    # Mending and improving
    nodes: int = 100  # nearly all of a MILP's gain comes from its first nodes
    repair_days: int = 3  # on either side of a day that rounding the modes has spoilt
    mend_days: int = 20  # on either side of a fault or a change, whose flows may make way
    few_faults: float = 0.02  # share of the sales, or of the limits, up to which faults are worth a second try
    stretch_days: int = 40  # whose modes are chosen anew at a time; the MILP slows sharply beyond
    steps_of_a_run: int = 5  # into which a plant's shortest run and rest are cut, to choose long runs
    step_offers: int = 120  # voyages on offer in one step
    step_freed: int = 5  # voyages that may change in any way in one step
    step_decisions: int = 60  # yes/no decisions on land that may change with them, or in one shake
    patience: int = 8  # steps in a row that may gain nothing
    improving_work: float = 1.2e8  # simplex iterations x rows
    shake_work: int = 12_000  # tries x rows of the search for other blends
    wander: float = 3e-3  # share of the cost by which that search may step back, to get round a ridge

    # Bounds
    relaxed_nodes: int = 3000  # nearly always enough for a small chain's relaxation
    whole_voyages: int = 1200  # up to this many possible voyages, the bound keeps shuttles whole
    whole_ship_periods: int = 30  # whole ships make finer periods count
    bound_work: float = 1.5e8  # nodes x possible voyages x rows
    scip_work: float = 4e7  # nodes x rows x rows, since a node of a larger chain takes much longer

    skipped: tuple[str, ...] = ()  # stages to leave out, to see whether they are missed
