"""Plans one generated chain, and holds the result against the best cost that is known for it."""

import math
import os
import random
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import pyscipopt

from benchmarks.unlike_chains.generator import LARGE, SMALL, Case, generate
from coupling.chain.audited_plan import Past, audited
from coupling.chain.export import export
from coupling.chain.run import run
from opt.chain.flows.planning import plan_flows
from opt.chain.model.goal import Goal
from opt.chain.model.problem import Problem
from opt.chain.model.steps import plan_of
from opt.chain.task import Task
from opt.chain.tuning import Tuning
from scenarios.chain.plan import Kept, KeptRows
from scenarios.chain.schema import Chain
from scenarios.chain.state import opening_state
from scenarios.job import STRICT, Clock, Options

WINDOWS = Options(window=15, commit=10)
SCIP_SECONDS = 10
FIRST_WITH_CARGOES = 100_000  # of the seeds; lower ones have no ports, products, cargoes or options
FIRST_WITH_BOOKS = 200_000  # a quarter of which have those too
# Shares of the cost, or of a tenth of all costs and revenues where those nearly cancel.
ABOVE_OPTIMUM, ABOVE_PLANTED, WINDOW_LOSS = 0.005, 0.03, 0.005


class Trial(NamedTuple):
    seed: int
    fault: str
    seconds: float = 0.0  # of the run without windows
    is_proven: bool = False  # whether the best known cost is the optimum
    above: float = math.nan  # that cost, as a share
    planted_gap: float = math.nan  # by how much the planted plan is above the proven bound


def case_of(seed: int) -> Case:
    """Every third is small enough for SCIP to prove its optimum, as a rule."""
    booked = seed >= FIRST_WITH_BOOKS
    cargoes = seed % 4 == 0 if booked else seed >= FIRST_WITH_CARGOES
    return generate(seed, LARGE if seed % 3 else SMALL, cargoes=cargoes, booked=booked)


def trial(seed: int, case: Case | None = None) -> Trial:
    os.environ[STRICT] = "1"
    case, started = case or case_of(seed), time.perf_counter()
    chain = Chain.model_validate(case.scenario)
    try:
        summary = run(chain, Options(), Clock()).summary
        seconds, size = time.perf_counter() - started, size_of(summary)
        planted, optimum = (
            planted_cost(case),
            proven_optimum(chain) if chain.days in SMALL and not chain.books else None,
        )
        best = planted if optimum is None else optimum
        above, bound = (summary["cost"] - best) / size, summary["bound"]
        bound = -math.inf if bound is None and chain.books else bound  # a loop can make a CI below 0 ever lower
        fault = _fault(summary) or fault_in_windows(chain, summary)
        if not fault and above > (ABOVE_PLANTED if optimum is None else ABOVE_OPTIMUM):
            fault = f"{above:.2%} above the {'planted plan' if optimum is None else 'optimum'}"
        if not fault and bound > best + 1e-4 * size:
            fault = f"the bound of {bound:,.2f} is above a cost of {best:,.2f}"
        return Trial(seed, fault, seconds, optimum is not None, above, (planted - bound) / size)
    except Exception as error:
        return Trial(seed, repr(error)[:300], time.perf_counter() - started)


def rows_to_keep(case: Case, seed: int) -> KeptRows:
    """Few, some or most rows of the planted plan. Some are widened to a range of days and tonnes."""
    rng, kept = random.Random(seed), []
    share = rng.choice((0.05, 0.3, 0.9))
    for step in (step for step in case.plan if rng.random() < share):
        if step.action in ("sail", "load", "drop") and rng.random() < 1 / 3:
            least = step._replace(day=max(1, step.day - 1), amount=0.9 * step.amount)
            kept.append(Kept(least, min(step.day + 1, case.scenario["days"]), 1.1 * step.amount))
        else:
            kept.append(Kept.exactly(step))
    return tuple(kept)


def size_of(summary: dict) -> float:
    return max(abs(summary["cost"]), sum(map(abs, summary["costs"].values())) / 10, 1e-9)


def planted_cost(case: Case) -> float:
    """Of the planted plan, or of its voyages with the land planned around them, where that is cheaper."""
    chain = Chain.model_validate(case.scenario)
    if chain.books:
        return case.cost
    task = Task.of(Problem(chain, opening_state(chain), Clock()), Goal(), Options(), Tuning())
    flows = plan_flows(task, task.problem.following(task.problem.schedule_in(case.plan), Clock()), Clock())
    if flows is None:
        return case.cost
    proof = audited(chain, Past.nothing(chain), plan_of(flows.problem, flows.pooling.columns, flows.point.x), Goal())
    return min(case.cost, proof.value) if proof.sound else case.cost


def proven_optimum(chain: Chain) -> float | None:
    """Of the exported model, as another user of SCIP would get it. None if that takes too long."""
    scip = pyscipopt.Model()
    scip.hideOutput()
    with tempfile.TemporaryDirectory() as folder:
        export(chain, Path(folder, "model.lp"))
        scip.readProblem(str(Path(folder, "model.lp")))
    scip.setParams({"limits/time": SCIP_SECONDS, "limits/gap": 1e-4})
    scip.optimize()
    return scip.getObjVal() if scip.getStatus() in ("optimal", "gaplimit") else None


def _fault(summary: dict) -> str:
    return summary.get("failure") or ("the plan deviates" if summary["deviations"] else "")


def fault_in_windows(chain: Chain, whole: dict) -> str:
    """Ships are scheduled for the whole horizon either way, so only chains without them are planned again."""
    if chain.ships or chain.days <= (WINDOWS.window or 0):
        return ""
    rolled = run(chain, WINDOWS, Clock()).summary
    loss = (rolled["cost"] - whole["cost"]) / size_of(whole)
    fault = _fault(rolled) or (f"{loss:.2%} dearer" if loss > WINDOW_LOSS else "")
    return fault and f"in windows: {fault}"
