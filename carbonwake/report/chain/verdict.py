"""The top of a chain's page: the verdict and the key figures."""

import math
from collections.abc import Mapping
from typing import Any

from carbonwake.figures import doubt_and_remedy, relabelling
from carbonwake.report import common
from carbonwake.report.blocks import KeyFigure, Tone, Verdict
from carbonwake.report.chain import books, cargoes, contracts
from carbonwake.report.chain.markets import Market
from carbonwake.report.words import CI, CO2, count, number
from carbonwake.result import Result
from scenarios.chain.energy import per_megajoule
from scenarios.chain.schema import Chain
from scenarios.wording import rounded_tonnes


def caveat(summary: Mapping[str, Any]) -> str:
    basis = "the books of each consignment" if summary.get("basis") == "books" else "mass-averaged CI"
    return f"“Compliant” means within this scenario's limits, by {basis}. It is no legal certificate."


def verdict(chain: Chain, result: Result, markets: list[Market]) -> Verdict:
    summary = result.summary
    breached = [market for market in markets if market.breached]
    doubt, remedy = doubt_and_remedy(summary)
    flaws = _flaws(chain, result, markets)
    over_cap = _over_cap(chain, summary["covered_co2"] + chain.policy.emitted_so_far)
    broken = " ".join(_sentence(kind.missed(chain, result, is_hard=True)) for kind in (contracts, cargoes)).strip()
    by_cargo = cargoes.breaches(result)
    tone: Tone = (
        "bad" if breached or by_cargo or over_cap or broken or not result.ok else "warn" if flaws or doubt else "good"
    )
    compliant = "Compliant by the books" if chain.books else "Compliant"
    if chain.books and (breached or by_cargo):
        (headline, first), by_cargo = books.breaches(chain, result), []
    elif breached:
        verb = "exceeds its" if len(breached) == 1 else "exceed their"
        headline = f"Not compliant: {len(breached):,} of {count(len(markets), 'market')} {verb} CI limit"
        first = _worst_breach(breached[0])
    elif by_cargo:
        which = "a cargo exceeds its" if len(by_cargo) == 1 else f"{len(by_cargo):,} cargoes exceed their"
        headline, first = f"Not compliant: {which} CI limit", by_cargo.pop(0)
    elif over_cap:
        headline, first = "Emissions exceed the cap", "No CI limit is exceeded."
    elif broken:
        headline, first = "A contract is broken", "No CI limit is exceeded."
    elif flaws:
        headline, first = f"{compliant}, but {flaws.pop(0)}", "No CI limit is exceeded."
    else:
        headline = f"{compliant}: {_kept(chain, markets)}"
        first = f"The plan runs its {count(chain.days, 'day')} in simulation with no deviation and no shortage."
    if doubt:
        headline += f"; {doubt}"
    if stand_in := summary.get("stand_in"):
        tone, headline, first = "bad", _sentence(stand_in)[:-1], f"{headline}. {first}"
    remarks = _optional_demand(markets), _drained(chain, result), common.proof(summary), _sentence(remedy)
    sentences = [first, *by_cargo[:1], over_cap, broken, *map(_sentence, flaws), *remarks]
    return Verdict(tone, headline, " ".join(filter(None, sentences)), caveat(summary))


def key_figures(chain: Chain, result: Result, markets: list[Market]) -> list[KeyFigure]:
    summary, shortage = result.summary, sum(market.shortage for market in markets)
    figures = (
        []
        if summary["mean_ci"] is None
        else [
            KeyFigure("Physical CI" if chain.books else "Mean CI", number(summary["mean_ci"]), _units(chain, markets))
        ]
    )
    if credits := summary["costs"]["credits"]:
        figures.append(KeyFigure("Credits earned" if credits < 0 else "Credits paid", number(abs(credits))))
    if markets or chain.cargoes:
        figures.append(KeyFigure("Sold", rounded_tonnes(summary["sold"]), "t"))
    if markets:
        figures.append(KeyFigure("Shortage", rounded_tonnes(shortage), "t", "warn" if shortage else "plain"))
    if not summary["compliant"]:
        figures.append(KeyFigure("Excess carbon", rounded_tonnes(summary["excess_co2"]), CO2, "bad"))
        figures += [KeyFigure("Uncovered", rounded_tonnes(summary["uncovered"]), "t", "bad")] if chain.books else []
    if summary["deviations"]:
        figures.append(KeyFigure("Deviations", f"{summary['deviations']:,}", tone="warn" if result.ok else "bad"))
    if chain.policy.cap is not None:
        unit = f"of a cap of {rounded_tonnes(chain.policy.cap)} {CO2}"
        name = "Covered, with those so far" if chain.policy.emitted_so_far else "Covered emissions"
        figures.append(KeyFigure(name, rounded_tonnes(summary["covered_co2"] + chain.policy.emitted_so_far), unit))
    return common.key_figures(summary, *figures)


def _sentence(clause: str) -> str:
    return clause and f"{clause[0].upper()}{clause[1:]}."


def _units(chain: Chain, markets: list[Market]) -> str:
    """With the mean by energy too, where only markets buy and all that they buy has a heating value."""
    if any(cargo.action == "sell" for cargo in chain.cargoes.values()):
        return CI
    selling = [market for market in markets if market.sold.any()]
    carbon = sum(market.mean_ci * market.sold.sum() for market in selling)
    energy = sum(market.lhv * market.sold.sum() for market in selling)
    return f"{CI}, or {number(per_megajoule(carbon, energy))} g/MJ" if energy > 0 else CI


def _optional_demand(markets: list[Market]) -> str:
    unsold = sum(market.unmet for market in markets if market.is_optional)
    return f"{rounded_tonnes(unsold)} t of optional demand, with no shortage_cost or contract, is not served." * bool(
        unsold
    )


def _drained(chain: Chain, result: Result) -> str:
    tanks = result.tables["tanks"]
    opening, closing = (
        sum(tank.initial for tank in chain.tanks.values()),
        tanks["level"][tanks["day"] == chain.days].sum(),
    )
    if closing >= opening / 2 - chain.tolerance:
        return ""
    left = rounded_tonnes(round(max(0.0, closing), 3))
    found = f"The tanks end with {left} t, under half of their opening {rounded_tonnes(opening)} t"
    return f"{found}; a higher closing_value or final keeps stock for the days after."


def _kept(chain: Chain, markets: list[Market]) -> str:
    averages = {market.average != "day" for market in markets if not math.isnan(market.margin)}
    averages |= {False for cargo in chain.cargoes.values() if cargo.ci_limit is not None}
    judged = " and ".join("average" if averaged else "delivery" for averaged in sorted(averages))
    accepted = [market.accepts for market in chain.markets.values()] + [one.accepts for one in chain.cargoes.values()]
    if chain.books and any(accepted):
        return "every buyer gets a grade that it accepts" + ", within its CI limit" * bool(judged)
    return f"every {judged} is within its CI limit" if judged else "no delivery has a CI limit"


def _over_cap(chain: Chain, covered: float) -> str:
    cap = chain.policy.hard_cap
    if cap is None or covered <= cap + chain.tolerance:
        return ""
    if rounded_tonnes(covered) == rounded_tonnes(cap):
        return f"Covered emissions are {rounded_tonnes(covered - cap)} {CO2} above the cap of {rounded_tonnes(cap)}."
    return f"Covered emissions are {rounded_tonnes(covered)} {CO2} against a cap of {rounded_tonnes(cap)}."


def _flaws(chain: Chain, result: Result, markets: list[Market]) -> list[str]:
    flaws = [found] if (found := relabelling(result.summary)) else []
    short = [market.shortage for market in markets if market.shortage]
    if result.summary["deviations"]:
        flaws.append(f"execution departs from the plan {count(result.summary['deviations'], 'time')}")
    if markets and not result.summary["sold"]:
        flaws.append("nothing is sold")
    elif short:
        flaws.append(f"sales fall {rounded_tonnes(sum(short))} t short of demand, in {count(len(short), 'market')}")
    at_a_price = (kind.missed(chain, result, is_hard=False) for kind in (contracts, cargoes))
    return [*flaws, *filter(None, [*at_a_price, cargoes.late(result)])]


def _worst_breach(market: Market) -> str:
    if not market.margin > 0:
        return f"{market.name} sells too little to make good its carbon_so_far."
    day = market.worst + 1
    by_calendar = f"over the {market.average} from day {day}"
    when = {"day": f"on day {day}", "horizon": "over the horizon"}.get(market.average, by_calendar)
    ci, limit = market.judged_ci[market.worst], market.judged_limit[market.worst]
    # As many digits as tell the two apart.
    digits = next((digits for digits in range(4, 10) if f"{ci:.{digits}g}" != f"{limit:.{digits}g}"), 10)
    found = f"{ci:.{digits}g} {CI} against {limit:.{digits}g}"
    if not math.isnan(market.lhv):
        found += (
            f" ({per_megajoule(ci, market.lhv):.{digits}g} g/MJ against {per_megajoule(limit, market.lhv):.{digits}g})"
        )
    so_far = ", with the carbon so far" if market.carbon_so_far and market.periods[market.worst] == 1 else ""
    return f"The worst is {market.name}: {found} {when}{so_far}."
