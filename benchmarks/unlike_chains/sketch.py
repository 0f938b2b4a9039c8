"""A chain and its plan while they are being made, from the customers back to the sources."""

import datetime
import random
from collections import defaultdict
from typing import Any

import numpy as np

from scenarios.chain.plan import Step


class Sketch(random.Random):
    """Arrays are by day, from 0. `inflow` and `outflow` are the plan's tonnes through each tank."""

    def __init__(self, seed: int, days: tuple[int, ...], has_terms: bool = False) -> None:
        super().__init__(seed)
        self.has_terms = has_terms  # ports, products, cargoes and options
        self.days = self.choice(days)
        # Often the horizon begins on a month's last days, or ends on its first.
        month = datetime.date(2027, self.randint(1, 12), 1)
        self.start = month - datetime.timedelta(
            self.choice((0, 1, 2, self.days - 1, self.days - 2, self.randrange(30)))
        )
        self.junctions: set[str] = set()
        self.size = 10 ** self.uniform(0.5, 3.3)  # tonnes a day
        self.money = 10 ** self.uniform(0.5, 3)  # a tonne
        self.chain: dict[str, Any] = defaultdict(dict, {"arrivals": [], "roads": [], "sea_distances": []})
        self.plan: list[Step] = []
        self.inflow: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(self.days))
        self.outflow: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(self.days))

    def chance(self, share: float) -> bool:
        return self.random() < share

    def some(self, share: float, **keys: Any) -> dict[str, Any]:
        return {key: value for key, value in keys.items() if self.chance(share)}

    def add(self, section: str, entity: dict[str, Any]) -> str:
        name = f"{section[:-1]}-{len(self.chain[section])}"
        self.chain[section][name] = entity
        return name

    def tank(self) -> str:
        holding = self.some(0.4, holding_cost=self.price(0, 0.002), loss=self.choice((0.0003, 0.002, 0.01)))
        return self.add("tanks", holding | self.some(0.15, holding_co2=0.001, closing_value=self.price(0.1, 0.6)))

    def port_of(self, place: str) -> str:
        return self.chain["tanks"].get(place, {}).get("port", place)

    def price(self, low: float, high: float) -> float:
        return self.money * self.uniform(low, high)

    def shape(self) -> np.ndarray:
        """Around 1: even, seasonal, weekly or noisy, and now and then with an outage."""
        days = np.arange(self.days)
        seasons = 1 + self.uniform(0.2, 0.9) * np.sin(days / self.uniform(4, 30) + self.uniform(0, 6))
        noise = np.array([self.uniform(0.6, 1.4) for _ in days])
        shape = self.choice((np.ones(self.days), np.ones(self.days), seasons, 1.4 * (days % 7 < 5), noise))
        if self.chance(0.2):
            first = self.randrange(1, self.days)
            shape[first : first + self.randint(1, self.days // 4)] = 0.0
        return shape

    def varying(self, value: float) -> float | list[float]:
        return (value * (0.8 + 0.2 * self.shape())).tolist() if self.chance(0.3) else value

    def limit(self, used: np.ndarray) -> float | list[float]:
        """A daily limit that the plan keeps: tight, or loose."""
        room = self.choice((1.0, 1.1, 1.5, 3.0))
        return (used * room).tolist() if self.chance(0.5) else float(used.max() * room)

    def record(self, action: str, asset: str, amounts: np.ndarray, option: str = "", to: str = "") -> None:
        self.plan += [
            Step(day, action, asset, option, to, tonnes) for day, tonnes in enumerate(amounts.tolist(), 1) if tonnes
        ]
