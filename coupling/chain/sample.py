"""Gathers rollouts as they arrive. Only a row of figures is kept for each, so memory stays flat."""

import warnings
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from coupling.chain.rollout import traced_runs, watched_tanks
from coupling.statistics import Highest, describe, wilson
from scenarios.chain.reality import Prospects
from scenarios.chain.schema import Chain
from scenarios.fields import spread

MEASURES = ("cost", "co2", "shortage", "excess_co2", "uncovered")
PERCENTILES = (5, 25, 50, 75, 95)
_MARKET_MEANS = ["breach_probability", "excess_co2", "shortage", "miss_probability"]
_COLUMN_TYPES = {
    "run": int,
    "seed": int,
    "compliant": bool,
    "deviations": int,
    "missed_cargoes": int,
    "over_cap": bool,
    "broke_contract": bool,
    "served": bool,
}


class Sample:
    def __init__(self, chain: Chain, most: int) -> None:
        self.chain, self.most, self.size = chain, most, 0
        self._columns: dict[str, np.ndarray] = {}
        self._totals: dict[str, Any] = {"costs": Counter(), "emissions": Counter()}
        self._breaches = np.zeros((len(chain.markets), chain.days))
        self._markets = np.zeros((len(chain.markets), 4))  # rollouts with a breach, excess, shortage, misses
        self._shortages = Highest(most)
        self._traces: list[np.ndarray] = []

    def add(self, run: int, seed: int, result: dict[str, Any]) -> None:
        for name, value in {"run": run, "seed": seed, **result["figures"]}.items():
            if name not in self._columns:
                self._columns[name] = np.zeros(self.most, _COLUMN_TYPES.get(name, float))
            self._columns[name][self.size] = np.nan if value is None else value
        self.size += 1
        for name, totals in self._totals.items():
            totals.update(result[name])
        self._breaches += result["breaches"]
        self._markets += np.column_stack([result["breaches"].any(axis=1), result["markets"], result["missed"]])
        self._shortages.add(result["markets"][:, 1])
        self._traces += [result["trace"]] if "trace" in result else []

    def __getitem__(self, column: str) -> np.ndarray:
        return self._columns[column][: self.size]

    @property
    def breached(self) -> np.ndarray:
        """For each rollout, whether it passed a CI limit or a hard cap."""
        return ~self["compliant"] | (self["over_cap"] if "over_cap" in self._columns else False)

    @property
    def probability(self) -> float:
        return int((~self.breached).sum()) / self.size

    def summary(self) -> dict[str, Any]:
        """Where `run` has one figure, this has the mean."""
        statistics = {name: describe(self[name]) for name in MEASURES if name in self._columns}
        return {
            "runs": self.size,
            "basis": "books" if self.chain.books else "physical",
            "compliance_probability": self.probability,
            "compliance_interval": wilson(int((~self.breached).sum()), self.size),
            "service_probability": float(self["served"].mean()),
            "service_interval": wilson(int(self["served"].sum()), self.size),
            **{name: figures["mean"] for name, figures in statistics.items()},
            **{name: {key: total / self.size for key, total in sums.items()} for name, sums in self._totals.items()},
            "statistics": statistics,
            "fan_runs": min(self.size, traced_runs(self.chain), len(self._traces)),
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        chain, markets, tanks = self.chain, list(self.chain.markets), watched_tanks(self.chain)
        fans = self._fans(len(markets) + len(tanks))
        real = Prospects(chain).draw(None).chain
        limits = np.array([spread(market.ci_limit, chain.days) for market in real.markets.values()])
        risk = {"breach_probability": self._breaches / self.size, "ci_limit": np.where(limits < np.inf, limits, np.nan)}
        means = pd.DataFrame(self._markets / self.size, columns=_MARKET_MEANS)
        return {
            "runs": pd.DataFrame({name: self[name] for name in self._columns}),
            "market_risk": pd.DataFrame({"market": markets}).join(means).assign(shortage_p95=self._shortages.p95()),
            "daily_risk": self._by_day("market", markets, risk | {f"ci_{p}": fan[: len(markets)] for p, fan in fans}),
            "stock_risk": self._by_day("tank", tanks, {f"level_{p}": fan[len(markets) :] for p, fan in fans}),
        }

    def _fans(self, rows: int) -> list[tuple[str, np.ndarray]]:
        traces = np.array(self._traces or [np.full((rows, self.chain.days), np.nan)])
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "All-NaN|Mean of empty")  # a day on which no rollout sold
            fans = np.nanpercentile(traces, PERCENTILES, axis=0) if rows else np.zeros((len(PERCENTILES), 0))
        return [(f"p{percent}", fan.astype(np.float32)) for percent, fan in zip(PERCENTILES, fans, strict=True)]

    def _by_day(self, label: str, names: list[str], columns: dict[str, np.ndarray]) -> pd.DataFrame:
        days = self.chain.days
        index = {"day": np.repeat(np.arange(1, days + 1), len(names)), label: names * days}
        return pd.DataFrame(index | {name: values.T.ravel() for name, values in columns.items()})
