"""Chooses how a piece of a chain is planned, once, from its size and from what it has."""

from dataclasses import dataclass
from enum import StrEnum, auto

from opt.chain.model.families import Trait
from opt.chain.model.fleet import tramp_legs
from opt.chain.model.problem import Problem
from opt.chain.tuning import Tuning
from opt.chain.windows import Window, windows
from scenarios.job import Options

COARSE_COLUMNS = 20_000  # an LP of so many takes a second or two
EXACT_GAP = 1e-6  # of the cost that can be steered, where the user asks for no other gap
ROWS_OF_A_CARGO = 10  # in the model of a schedule that lifts it
ONLY_SHIPS_TIME = 0.92  # of a time limit, where the flows around a schedule are one quick LP


class Stage(StrEnum):
    """Each is a method of `Pipeline`."""

    RELAXATION = auto()
    BOUND = auto()
    RESUME = auto()
    SHIPS = auto()
    VOYAGES = auto()
    FLOWS = auto()
    IMPROVE = auto()
    SHAKE = auto()
    SCIP = auto()
    EXACT = auto()


@dataclass(frozen=True)
class Strategy:
    rows: int
    is_small: bool  # its optimum may be proven
    by_day: bool  # each schedule and each step can be judged on all its days
    is_large: bool  # it is planned from a coarse view, part by part
    has_decisions: bool  # on land: modes or lots
    has_whole_bound: bool  # its shuttles have few enough possible voyages to stay whole in the bound
    few_periods: int  # of a coarse view in which ships may make any voyage
    windows: list[Window]
    wants_windows: bool  # the user has asked for them
    stages: tuple[Stage, ...]
    relaxed_gap: float  # at which the relaxed MILP stops
    relaxed_nodes: int

    def time_share(self, stage: Stage) -> float:
        """Of what is left of a time limit. Until its flows are planned, a schedule is no plan."""
        if stage in (Stage.FLOWS, self.stages[-1]):
            return 1.0
        return ONLY_SHIPS_TIME if stage == Stage.SHIPS and not (self.is_large or self.has_decisions) else 1 / 2


def strategy_for(problem: Problem, options: Options, tuning: Tuning, has_start: bool) -> Strategy:
    """`has_start` says whether there is a plan to begin from."""
    chain, columns, integer = problem.chain, problem.whole.columns, problem.whole.program.integer
    rows, days = _size(problem), chain.days - problem.state.day + 1
    is_small, by_day, is_large = rows <= tuning.small_rows, rows <= tuning.medium_rows, rows > tuning.large_rows
    has_ships = any(problem.navigator.stops[name] for name in chain.tramps) or bool(columns.among("sail").any())
    has_decisions = bool((integer & ~columns.having(Trait.AT_SEA)).any())
    is_linear = not (integer.any() or columns.having(Trait.ABOVE_LIMIT).any())
    cuts = windows(chain, problem.state.day, options, tuning)
    wants_windows = bool(options.window or options.commit) and options.method != "exact" and len(cuts) > 1
    in_one_solve = (is_small or is_linear) and not (chain.tramps or wants_windows)
    # SCIP has a yes/no for each leg that a tramp could sail on each day, and two rows for it.
    scip_rows = max(rows, 2 * days * sum(len(tramp_legs(chain, name)) for name in chain.tramps if is_small))
    # Nor can it lengthen one leg of a tramp, or follow its books.
    is_beyond_scip = problem.state.delays.keys() & chain.tramps.keys() or (chain.books and chain.tramps)
    method = "decomposition" if is_beyond_scip else options.method
    order = (
        (Stage.BOUND, not (in_one_solve and problem.is_bound) and not (options.hasty and has_start)),
        (Stage.RESUME, has_start),
        (Stage.RELAXATION, in_one_solve),
        (Stage.SHIPS, has_ships),
        (Stage.VOYAGES, has_ships and has_decisions and by_day and not is_small),
        (Stage.FLOWS, True),
        (Stage.SCIP, method != "decomposition" and scip_rows <= tuning.tiny_rows),
        (Stage.IMPROVE, True),
        (Stage.SHAKE, by_day and not chain.books),
        (Stage.SCIP, method == "auto" and scip_rows <= tuning.scip_rows),
        (Stage.EXACT, method == "exact"),
    )
    stages = tuple(stage for stage, is_wanted in order if is_wanted and stage not in tuning.skipped)
    has_whole_bound = not chain.tramps and 0 < columns.among("sail").sum() <= tuning.whole_voyages
    return Strategy(
        rows=rows,
        is_small=is_small,
        by_day=by_day and not is_large,
        is_large=is_large,
        has_decisions=has_decisions,
        has_whole_bound=bool(has_whole_bound),
        few_periods=min(tuning.few_periods, max(2, COARSE_COLUMNS // len(columns.keys))),
        windows=cuts,
        wants_windows=wants_windows,
        stages=stages,
        relaxed_gap=tuning.hasty_gap if options.hasty else EXACT_GAP,
        relaxed_nodes=tuning.nodes if options.hasty else tuning.relaxed_nodes,
    )


def _size(problem: Problem) -> int:
    """In rows. The bound needs many for each term cargo and its port, but the model of a schedule needs few."""
    chain, rows = problem.chain, problem.whole.rows
    with_tanks = set(map(chain.port_of, chain.tanks))
    for_cargoes = rows.each(lambda key: key[0] == "on board" or (key[0] == "slices" and key[2] not in with_tanks), bool)
    return int((~for_cargoes).sum()) + ROWS_OF_A_CARGO * len(chain.cargoes)
