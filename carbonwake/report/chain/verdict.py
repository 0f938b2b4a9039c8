"""The top of a chain's page: the verdict and the key figures."""

import math

from carbonwake.report import common
from carbonwake.report.blocks import KeyFigure, Tone, Verdict
from carbonwake.report.chain.markets import Market
from carbonwake.report.words import CI, CO2, count, number
from carbonwake.result import Result
from scenarios.chain.schema import Chain

CAVEAT = "“Compliant” means within this scenario's limits, by mass-averaged CI. It is no legal certificate."


def verdict(chain: Chain, result: Result, markets: list[Market]) -> Verdict:
    summary = result.summary
    breached = [market for market in markets if market.breached]
    flaws = _flaws(result, markets)
    over_cap = _over_cap(chain, summary["covered_co2"])
    tone: Tone = "bad" if breached or over_cap or not result.ok else "warn" if flaws else "good"
    if breached:
        verb = "exceeds its" if len(breached) == 1 else "exceed their"
        headline = f"Not compliant: {len(breached):,} of {count(len(markets), 'market')} {verb} CI limit"
        first = _worst_breach(breached[0])
    elif over_cap:
        headline, first = "Emissions exceed the cap", "No CI limit is exceeded."
    elif flaws:
        headline, first = f"Compliant, but {flaws.pop(0)}", "No CI limit is exceeded."
    else:
        headline = f"Compliant: {_kept(markets)}"
        first = f"The plan runs its {count(chain.days, 'day')} in simulation with no deviation and no shortage."
    sentences = [first, over_cap, *(f"{flaw[0].upper()}{flaw[1:]}." for flaw in flaws), common.proof(summary)]
    return Verdict(tone, headline, " ".join(filter(None, sentences)), CAVEAT)


def key_figures(chain: Chain, result: Result, markets: list[Market]) -> list[KeyFigure]:
    summary, shortage = result.summary, sum(market.shortage for market in markets)
    figures = [KeyFigure("Mean CI", number(summary["mean_ci"]), CI)] if summary["mean_ci"] is not None else []
    if markets:
        figures.append(KeyFigure("Sold", number(summary["sold"]), "t"))
        figures.append(KeyFigure("Shortage", number(shortage), "t", "warn" if shortage else "plain"))
    if not summary["compliant"]:
        figures.append(KeyFigure("Excess carbon", number(summary["excess_co2"]), CO2, "bad"))
    if summary["deviations"]:
        figures.append(KeyFigure("Deviations", f"{summary['deviations']:,}", tone="warn" if result.ok else "bad"))
    if chain.policy.cap is not None:
        unit = f"of a cap of {number(chain.policy.cap)} {CO2}"
        figures.append(KeyFigure("Covered emissions", number(summary["covered_co2"]), unit))
    return common.key_figures(summary, *figures)


def _kept(markets: list[Market]) -> str:
    averages = {market.average != "day" for market in markets if not math.isnan(market.margin)}
    judged = " and ".join("average" if averaged else "delivery" for averaged in sorted(averages))
    return f"every {judged} is within its CI limit" if judged else "no delivery has a CI limit"


def _over_cap(chain: Chain, covered: float) -> str:
    cap = chain.policy.hard_cap
    if cap is None or covered <= cap + chain.tolerance:
        return ""
    return f"Covered emissions are {number(covered)} {CO2} against a cap of {number(cap)}."


def _flaws(result: Result, markets: list[Market]) -> list[str]:
    flaws, short = [], [market.shortage for market in markets if market.shortage]
    if result.summary["deviations"]:
        flaws.append(f"execution departs from the plan {count(result.summary['deviations'], 'time')}")
    if markets and not result.summary["sold"]:
        flaws.append("nothing is sold")
    elif short:
        flaws.append(f"sales fall {number(sum(short))} t short of demand, in {count(len(short), 'market')}")
    return flaws


def _worst_breach(market: Market) -> str:
    day = market.worst + 1
    when = {"day": f"on day {day}", "month": f"over the month from day {day}", "horizon": "over the horizon"}
    ci, limit = market.judged_ci[market.worst], market.judged_limit[market.worst]
    # As many digits as tell the two apart.
    digits = next((digits for digits in range(4, 10) if f"{ci:.{digits}g}" != f"{limit:.{digits}g}"), 10)
    return f"The worst is {market.name}: {ci:.{digits}g} {CI} against {limit:.{digits}g} {when[market.average]}."
