"""Plans one generated chain, and says what is wrong with the result."""

import os
import time
from typing import NamedTuple

from benchmarks.unlike_chains.generator import Case, generate
from coupling.chain.run import run
from scenarios.chain.schema import Chain
from scenarios.job import STRICT, Clock, Options

WINDOWS = Options(window=15, commit=10)
WINDOW_LOSS = 0.005  # share of the cost, or of a tenth of all costs and revenues where those nearly cancel


class Trial(NamedTuple):
    seed: int
    fault: str
    seconds: float  # of the run without windows


def trial(seed: int, longest: int = 100) -> Trial:
    os.environ[STRICT] = "1"
    case, started, seconds = generate(seed, longest=longest), time.perf_counter(), 0.0
    try:
        whole = run(Chain.model_validate(case.scenario), Options(), Clock()).summary
        seconds = time.perf_counter() - started
        return Trial(seed, _fault(case, whole) or _fault_in_windows(case, whole), seconds)
    except Exception as error:
        return Trial(seed, repr(error)[:300], seconds or time.perf_counter() - started)


def _fault(case: Case, summary: dict) -> str:
    if "failure" in summary or summary["deviations"]:
        return summary.get("failure") or "the plan deviates"
    if summary["cost"] > case.cost + 1e-6 * abs(case.cost):
        return f"costs {summary['cost']:,.2f}, where the plan it was built around costs {case.cost:,.2f}"
    return ""


def _fault_in_windows(case: Case, whole: dict) -> str:
    """Ships are scheduled for the whole horizon either way, so only chains without them are planned again."""
    if case.scenario.get("ships") or case.scenario["days"] <= (WINDOWS.window or 0):
        return ""
    rolled = run(Chain.model_validate(case.scenario), WINDOWS, Clock()).summary
    size = max(abs(whole["cost"]), sum(map(abs, whole["costs"].values())) / 10)
    loss = (rolled["cost"] - whole["cost"]) / size
    fault = _fault(case, rolled) or (f"{loss:.2%} dearer" if loss > WINDOW_LOSS else "")
    return fault and f"in windows: {fault}"
