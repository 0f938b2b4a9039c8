"""Every value that steers the chain planner's search, with its reason.

None of them changes what a plan costs or whether it keeps the rules: the simulator decides that. Sizes are in rows
of the daily model, of which a tank has one or two a day. Effort is counted in rounds, nodes and moves rather than
seconds, so that one input gives one plan on any machine.
"""

from dataclasses import dataclass
from typing import NamedTuple


class Cooling(NamedTuple):
    """One run of the annealer."""

    start: float  # where it begins, from hot (0) to cold (1)
    hottest: float = 0.15  # share of what a large voyage costs and earns
    first_tonne: float = 0.4  # share of the dearest tonne's price that an impossible tonne costs when hot
    from_relaxation: bool = False  # or else from no voyage at all
    coldest: float = 0.002  # share of what a small voyage costs


_REFINING = Cooling(0.35, 0.3, 0.2, coldest=0.02)  # hot enough to move a voyage, but not all at once


@dataclass
class Tuning:
    # How much is planned at once
    tiny_rows: int = 150  # SCIP often proves these sooner than the local search would end
    free_tramp_legs: int = 150  # up to this many possible legs, SCIP may choose among them all
    small_rows: int = 800  # the relaxed MILP, with ships and modes whole, is solved in about a second
    scip_rows: int = 400  # beyond, a short run of SCIP neither closes a gap nor finds a better plan
    one_window_rows: int = 6500  # a MILP over all days' modes is still affordable
    daily_rows: int = 30_000  # an LP of all days is still affordable; beyond, foresight is coarse
    window: int = 36  # days planned in detail at a time: a month, and a week in which to absorb the seam
    commit: int = 30

    # What the ship search knows of the land
    port_periods: int = 12  # of a hinterland's coarse LP
    ci_probes: int = 14  # CIs at which a hinterland's cost is tried
    straight_probes: int = 3  # between the ends; if the cost is straight so far, no more are tried
    straight_slope: float = 0.05  # share by which slopes may differ at no bend; the LPs are no more exact
    ci_levels: int = 6  # and those at which its curve is traced; each adds a few LPs
    prices_tried: int = 12  # for one curve
    port_slices: int = 6  # that are kept of it; the search slows in proportion
    firm_share: float = 0.95  # of what another port usually gets by land, that stays with it; the rest absorbs rounding
    days_per_break: int = 10  # on average, at least, between the days on which a port's terms are taken to change
    least_break: float = 1.0  # days' worth of flow that a change of terms must shift, to count

    # Annealing the ships
    # Taken in turn, since no one suits all chains. Cheap impossible tonnes let a hub's two fleets grow together.
    # The hot one moves whole voyages for longest, which blending needs.
    recipes: tuple[Cooling, ...] = (
        Cooling(0.2, 0.1, 0.6, from_relaxation=True),
        Cooling(0.0, 0.3, 0.03),
        Cooling(0.0, 0.6, 0.2, coldest=0.02),
        Cooling(0.0, 0.15, 0.2),
        Cooling(0.0, 0.6, 0.2, coldest=0.02),
        Cooling(0.1, 0.4, 0.015, from_relaxation=True),
        Cooling(0.0, 0.6, 0.2, coldest=0.02),
    )
    least_voyage: float = 0.02  # share of its cargo's margin that a voyage counts for, however cheap
    first_clash: float = 0.02  # share of a voyage's cost that a day's clash costs at first
    moves_per_call: int = 8000  # that a schedule is likely to have, in one cooling; small chains need no more
    cooling_work: float = 6e7  # caps a cooling's moves x spans x offers, about 4 s of one core
    many_calls: int = 100  # beyond, that cap grows in proportion
    coolings: int = 48  # at most; they end a few percent apart, so the best of several counts
    most_work: float = 5e8  # of all coolings
    lucky_calls: int = 150  # (this / calls) squared coolings, even where they agree
    coolings_per_reheat: int = 16  # after the first round of reheats
    agreement: float = 2e-3  # share of the cost within which the two best coolings agree
    large_agreement: float = 8e-4  # that ends a large chain's search at once, since its windows lose about as much
    large_first_moves: float = 1 / 2  # share of the usual moves in its first two coolings, which mostly do agree
    reheats: tuple[float, ...] = (0.65, 0.5, 0.78, 0.35)  # the starts from which the best are cooled again
    from_previous: tuple[float, ...] = (0.95, 0.7, 0.5, 0.3, 0.2, 0.1)  # for the plan in force; two if they are slow
    bold_days: tuple[float, ...] = (0.25, 1.0)  # for which tanks inland are tried as cover for a late cargo
    caution: float = 0.06  # share of a tank to keep clear at each end, each time that no flows fit the best
    appraised: int = 4  # of each batch's schedules, by the model itself
    appraised_rows: int = 6500  # up to which that is the daily model, and beyond which a coarse view
    hasty_effort: float = 0.1  # for a plan that is one of very many
    few_calls: int = 8  # up to which far less effort finds the best schedule
    full_effort_calls: int = 12  # below, effort falls with the square of the calls
    # Shares of a fresh cooling's moves, for those that start from a good schedule and so need fewer
    reheat_moves: float = 1 / 2
    previous_moves: float = 1 / 3  # where coolings are slow
    bold_moves: float = 1 / 4
    polish_moves: float = 1 / 20  # only to price a first order of cargoes as the annealer would
    hottest_reheat: float = 0.0  # a time limit is used up by reheats that start between this
    coolest_reheat: float = 0.8  # and this, beyond which a schedule hardly changes
    change_cost: float = 1e-3  # share of a voyage's cost that a call must save, to differ from the plan in force

    # Scouting, for chains of few voyages
    scouted_from: int = 12  # coolings that `lucky_calls` asks for
    scouted_share: float = 2 / 3  # of those, whose work goes to scouts instead
    scout_moves: float = 1 / 8  # of a fresh cooling's; with fewer, a scout's cost says too little about its valley
    refining_share: float = 1 / 4  # of the scouts, which start from the best of the others
    refined_scouts: tuple[int, ...] = (6, 3)  # that count as the best, in each round of those
    refining: Cooling = _REFINING
    same_scout: float = 0.05  # share of a small voyage's cost within which two are taken for one schedule

    # Ordering the cargoes, where tanks are tight. Days are counted in round trips, and money in voyages.
    tight_tank: float = 2.5  # cargoes
    queue_work: float = 2e6  # errands timed, for each call that a schedule is likely to have
    queue_trial: float = 1 / 30  # share of that for a first try
    queue_searches: int = 6  # at most, where `lucky_calls` asks for several; each may stick at another order
    queue_step: float = 0.4  # by which the horizon grows
    queue_window: float = 3.0  # before the horizon, in which the order may still change
    queue_population: int = 128  # at most; beyond, deeper coolings gain more than further members
    queue_tries: int = 40  # at each place, at least, for each member
    queue_survivors: float = 0.2  # share of the members
    queue_hottest: float = 1.0  # a day's loss at a port may cost several voyages, so this search runs hot
    queue_coldest: float = 0.1
    queue_slack: float = 8.0  # by which a trial may fall behind on the way, and still be followed to its end

    # Foresight
    periods: int = 18  # of the first coarse view; more cost time, and are added where the check asks for them
    longest_period: int = 45  # days; seasons are lost in longer ones
    refinements: int = 4  # times that the coarse view is checked against its days and split
    tolerated_drift: float = 0.1  # share of a period's flow by which a tank may leave its limits; windows absorb this
    tolerated_regret: float = 0.01  # share of turnover by which a roll may miss its promise before it is done again
    foresight_rounds: int = 6  # of recursion on the daily model; enough to rank schedules, and dear if large
    foresight_work: int = 40_000  # rounds x rows that a small chain may take, so that windows follow a settled plan
    price_doubt: float = 0.25  # a dual holds only near its plan, so leaving that plan costs this share more
    seam_price: float = 0.005  # and this share of the dearest tonne: enough to stay close, too little to run short

    # Recursion
    rounds: int = 40  # at most; it nearly always settles in under 15
    hard_price: float = 1e3  # times the guessed worth of a tonne of CO2e, for passing a hard limit
    rough_price: float = 8  # the same in a coarse view, whose duals would be useless at the full price
    margin: float = 2e-5  # share of a limit by which large problems aim below it, to settle in fewer rounds
    margin_rows: int = 1500  # smaller ones aim at the limit itself, since their optima may be proven
    large_lp_rows: int = 5000  # from here a solve from the last basis may be slower than a fresh one
    warm_iterations: int = 1500  # after which such an LP is started afresh
    closing_step: float = 0.02  # below this step, empty tanks stay empty
    insistence: tuple[float, float] = (30, 300)  # least and most times its price, to work off a slight excess
    # Settled when the LP promises less than this share of turnover.
    small_tolerance: float = 1e-7
    whole_tolerance: float = 3e-6
    improving_tolerance: float = 2e-5
    window_tolerance: float = 2e-4
    hurried_tolerance: float = 1e-2
    # A compliant plan wins over one that is cheaper by less than this share: rounding on small chains, where optima
    # are proven, and far less than the proven gap on large ones.
    near_if_small: float = 1e-6
    near_if_large: float = 5e-4

    # Plant modes
    rounding_loss: float = 5e-4  # share of turnover that rounding may add before a MILP tries to do better
    repair_days: int = 3  # on either side of a day that rounding spoilt
    repair_nodes: int = 10  # for a window that already has whole modes
    mode_nodes: int = 100  # nearly all of a MILP's gain comes from its first nodes

    # Mending and improving
    mend_days: int = 20  # on either side of a broken rule; four times as many after each failure
    stretch_days: int = 40  # whose modes are chosen anew at a time; the MILP slows sharply beyond
    stretch_margin: int = 10  # days on either side whose flows may make way for those modes
    stretch_passes: int = 2  # later ones gain under 0.05%
    improving_step: float = 0.3  # of each flow's size; a plan that is already good needs no leaps
    few_short: float = 0.02  # share of the promised sales, or of the limits, up to which faults are worth a second try
    free_voyages: int = 400  # that a MILP may reconsider, when the ships' schedule breaks a rule
    shaken_rows: int = 4000  # beyond, one try of the local search takes seconds, and gains next to nothing
    shake_work: int = 12_000  # tries x rows of the local search, with no time limit
    settling_work: int = 150_000  # and its LPs x rows
    most_shakes: int = 100
    few_shakes: int = 6  # so few seldom gain anything
    shaken_gap: float = 0.02  # so they are left out for a plan that is proven within this
    fruitless_shakes: int = 40  # in a row, after which more seldom help
    shaken_decisions: int = 60  # yes/no decisions reopened at a time
    wander: float = 3e-3  # share of the cost by which the local search may step back, to get round a ridge

    # Resuming the plan in force, where a chain is large. The shares are of turnover.
    repair_lead: int = 12  # days before a fault from which to plan, to build up stock or make room
    resumed_regret: float = 2e-3  # by which it may miss what its ships allow; a fresh roll misses that by half as much
    resumed_gap: float = 0.015  # by which it may miss the bound; a fresh plan of a large chain misses it by about 1%

    # Bounds
    relaxed_nodes: int = 3000
    bound_periods: int = 9  # of a large chain's summed view; more tighten the bound very little
    whole_ship_periods: int = 30  # the same where ships stay whole, which finer periods make count
    bound_nodes: int = 300
    bound_work: float = 1.5e8  # nodes x possible voyages x rows
    whole_voyages: int = 1200  # up to this many possible voyages, the bound keeps ships whole
    tiny_scip_nodes: int = 200
    scip_nodes: int = 600  # closes most gaps that SCIP can close at all
    scip_work: float = 4e7  # caps nodes x rows x rows, since a node of a larger chain takes much longer

    # Under a time limit, the share of the time still left that a step may take, so that later steps get their turn
    search_time: float = 0.5  # with --method exact; the rest is SCIP's
    bound_time: float = 0.6  # beside the search, on another core
    resume_time: float = 0.3
    relaxation_time: float = 0.5
    ships_time: float = 0.45
    only_ships_time: float = 0.9  # where the flows around the ships are one quick LP
    go_on_time: float = 0.7  # of a batch that uses up spare time, of the ships or of the local search
    go_on_margin: float = 1.5  # times the last batch's seconds that must be left to begin another
    daily_foresight_time: float = 0.4
    checking_time: float = 0.2  # of a coarse foresight
    mixed_modes_time: float = 0.4
    whole_modes_time: float = 0.6
    mending_time: float = 0.5  # of the ships' schedule
    shaking_time: float = 0.6
    tiny_scip_time: float = 0.2
    scip_time: float = 0.3

    # Likewise within the ships' time
    first_coolings_time: float = 0.12  # short, in case ordering wins
    queue_trial_time: float = 0.08
    queue_retrial_time: float = 0.2
    before_polish_time: float = 0.65  # of either of those trials
    queue_time: float = 0.96  # where ordering has won, little else gains anything
    blind_queue_time: float = 0.3  # unless CI counts, which only the annealer sees
    after_queue_time: float = 0.3
    coolings_time: float = 0.6
    scouting_time: float = 0.6
    reheat_time: float = 0.4
    previous_time: float = 0.5

    # Backstops for a solver that stalls between nodes. Only these, and --time-limit, depend on the machine.
    scip_seconds: float = 20
    later_lp_seconds: float = 8  # for a large LP after the first, when there is a plan to fall back on
    explaining_seconds: float = 15  # for shadow prices and causes, which are then left out
    milp_seconds: float = 60
    exact_seconds: float = 120  # for --method exact with no time limit
    grace_seconds: float = 3.0  # after the time has run out, to finish the windows roughly


TUNING = Tuning()
