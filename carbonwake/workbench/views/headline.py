"""The verdict and the key figures of a simulated plan."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from carbonwake.figures import money, without_noise
from carbonwake.report.blocks import KeyFigure, Verdict
from carbonwake.report.chain import verdict
from carbonwake.report.chain.markets import Market, worst_first
from carbonwake.report.words import number
from carbonwake.workbench.state.workspace import Now
from scenarios.job import ROUNDING


class Headline(NamedTuple):
    verdict: Verdict
    figures: list[KeyFigure]
    markets: list[Market]


@lru_cache(maxsize=4)  # several parts of a page ask, and several tabs
def headline(now: Now) -> Headline:
    assert now.result
    chain, shown = now.data.scenario, replace(now.result, summary=without_noise(now.result.summary))
    markets = worst_first(chain, shown.tables["deliveries"])
    return Headline(verdict.verdict(chain, shown, markets), verdict.key_figures(chain, shown, markets), markets)


def change_in_words(change: float | None, cost: float) -> KeyFigure | None:
    """With an arrow and a word, so that colour says nothing by itself."""
    if change is None:
        return None
    name = money(cost)[0]
    if abs(change) <= ROUNDING * max(1.0, abs(cost)):
        return KeyFigure(name, "no change")
    rises = (change > 0) == (name == "cost")
    value = f"{'▲' if rises else '▼'} {number(abs(change))}"
    return KeyFigure(name, value, "worse" if change > 0 else "better", "bad" if change > 0 else "good")
