"""A summary's figures as a planner reads them, alike in the terminal and the report."""

import math
from collections.abc import Mapping
from typing import Any

from carbonwake.kinds import KINDS
from scenarios.wording import TONNES, rounded_tonnes

NOISE = 1e-8  # of the whole that a figure is part of; less is what the solvers' tolerances leave
NOISE_ALONE = 1e-9  # for a figure with no such whole
TELLING_SHARE = 0.25  # a larger gap mostly shows that cost and revenue nearly cancel, so it is not given as a share
_LARGE = ((1e12, " T"), (1e9, " bn"), (1e6, " M"))

Summary = Mapping[str, Any]


def figure(value: float) -> str:
    """A number as a planner reads it: thousands apart, and no more digits than matter."""
    if isinstance(value, int):
        return f"{value:,}"
    return f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:,.2f}" if abs(value) >= 100 else f"{value:.5g}"


def money(cost: float) -> tuple[str, float]:
    """The name and size of a total cost, which is a profit where revenue outweighs it."""
    return ("profit", -cost) if cost < 0 else ("cost", cost)


def as_profit(costs: Mapping[str, float]) -> dict[str, float]:
    """The statistics of a cost, as those of the profit. The highest costs are the lowest profits."""
    opposite = {"p5": "p95", "p95": "p5"}
    return {name: 0.0 - costs[opposite.get(name, name)] for name in costs}


def figure_in(value: float, unit: str) -> str:
    """Without the unit, which says only how to round it."""
    return rounded_tonnes(value) if unit.strip() in TONNES else figure(value)


def without_noise(summary: Summary) -> dict[str, Any]:
    """A copy to show, in which a figure such as 1.7e-10 t short is 0. The files keep every digit."""
    if "kind" not in summary:
        return dict(summary)
    wholes = {"cost": "costs", "co2": "emissions", **KINDS[summary["kind"]].wholes}
    noise = {key: NOISE * _size(summary.get(whole)) or NOISE_ALONE for key, whole in wholes.items()}
    noise["bound"] = noise.get(_aim(summary), 0.0)
    shown = dict(summary) | {key: _cleared(summary[key], most) for key, most in noise.items() if key in summary}
    if summary.get("compliant"):  # so any excess is within the tolerance of the limits
        shown |= {key: 0.0 for key in ("excess_co2", "uncovered") if key in shown}
    if spreads := summary.get("statistics"):
        shown["statistics"] = {key: _cleared(spread, noise.get(key, 0.0)) for key, spread in spreads.items()}
    return shown


def _size(whole: Any) -> float:
    return sum(map(_size, whole.values())) if isinstance(whole, Mapping) else abs(whole or 0.0)


def _cleared(value: Any, noise: float) -> Any:
    if isinstance(value, Mapping):
        return {key: _cleared(part, noise) for key, part in value.items()}
    return 0.0 if isinstance(value, float) and abs(value) <= noise else value


def _aim(summary: Summary) -> str:
    return summary.get("minimize") or "cost"


def name_and_unit(summary: Summary, key: str) -> tuple[str, str]:
    """The unit has its space in front, and is empty for money."""
    return {"cost": ("cost", ""), "co2": ("emissions", " t CO2e"), **KINDS[summary["kind"]].figures}[key]


def bound_text(summary: Summary) -> str:
    """What no plan can beat."""
    aim, bound = _aim(summary), summary["bound"]
    if aim == "cost" and bound < 0:
        return f"a profit of {figure(-bound)}"
    unit = name_and_unit(summary, aim)[1]
    return figure_in(bound, unit) + unit


def gap_size(summary: Summary) -> float:
    """By how much another plan could be better, in the unit of what was minimized."""
    return 0.0 if summary["status"] == "optimal" else max(0.0, summary[_aim(summary)] - summary["bound"])


def gap_amount(summary: Summary) -> str:
    """Rounded up, so that it stays true."""
    if not (gap := gap_size(summary)):
        return "none"
    step = 10.0 ** (math.floor(math.log10(gap)) - 2)  # of three digits
    gap = math.ceil(round(gap / step, 6)) * step
    size, suffix = next(((size, suffix) for size, suffix in _LARGE if gap >= size), (1.0, ""))
    return f"{gap / size:,.6g}{suffix}{name_and_unit(summary, _aim(summary))[1]}"


def gap_text(summary: Summary) -> str:
    """Such as "no plan earns over 4.1 M more (7.45%)"."""
    aim, amount, gap = _aim(summary), gap_amount(summary), gap_size(summary)
    if not gap:
        return amount
    value = summary[aim]
    if aim == "cost":
        claim = f"earns over {amount} more" if value < 0 else f"costs over {amount} less"
    else:
        claim = f"cuts the {name_and_unit(summary, aim)[0]} by over {amount}"
    share = f"{gap / abs(value):.2%}" if gap < TELLING_SHARE * abs(value) else None
    return f"no plan {claim}" + (f" ({share})" if share not in (None, "0.00%") else "")


def doubt_and_remedy(summary: Summary) -> tuple[str, str]:
    """Why a plan may be far from the best, and what to try. Both are empty where there is no such sign."""
    doubt, _, remedy = (summary.get("doubt") or "").rpartition("; ")
    return doubt, remedy


def basis(summary: Summary) -> str:
    """On which a chain's compliance is judged."""
    return "by the books" if summary.get("basis") == "books" else "by physical CI"


def hedge_verdict(hedge: Summary) -> list[str]:
    """Which plan this is, and whether it meets the targets."""
    if hedge["plan"] == "hedged":
        words = ["hedged"]
    else:
        words = ["this is the forecast's plan" + ", since no hedged one was clearly better" * bool(hedge["worlds"])]
    if hedge["target_reached"] is not None:
        missed = "NOT reached" if hedge["fresh"] else "NOT confirmed"
        words.append(f"target {'reached' if hedge['target_reached'] else missed}")
    return words


def relabelling(summary: Summary) -> str:
    """Empty unless product ends up under the name of another material."""
    tonnes = summary.get("relabelled") or 0.0
    is_real = tonnes > NOISE * (summary.get("sold") or 0.0) + NOISE_ALONE
    return f"{rounded_tonnes(tonnes)} t of one material are delivered as another" if is_real else ""


def trade_off_text(summary: Summary) -> str:
    """For a front of one plan. Only proofs of its ends show that no other plan belongs on it."""
    if summary["all_optimal"]:
        return "No trade-off: one plan is best on every count"
    return "The search found no trade-off, but did not prove that there is none"
