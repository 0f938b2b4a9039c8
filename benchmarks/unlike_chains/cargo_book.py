"""A synthetic trade of cargoes alone, built around a plan in which ships sail full and slowly between nearby ports."""

import math
import random
from itertools import combinations
from typing import Any

from benchmarks.unlike_chains.generator import Case
from coupling.chain.replay import replay
from scenarios.chain.plan import Step
from scenarios.chain.schema import Chain

SEA = 5000  # miles across
KNOTS = 12
SIZES = (8000, 12_000, 18_000)  # tonnes, for each class of ship
PRICES = {"methanol": 400, "ethanol": 650, "hvo": 1400}
NEAREST = 3  # ports among which a ship picks its next purchase
FREIGHT = 0.012  # by how much a sale's price passes its purchase's, for each mile between them
MARGIN = 15  # and by how much besides


class _Book(random.Random):
    def __init__(self, seed: int, ports: int, days: int) -> None:
        super().__init__(seed)
        self.days = days
        self.places = {f"port-{n}": complex(self.uniform(0, SEA), self.uniform(0, SEA)) for n in range(ports)}
        self.ships: dict[str, dict[str, Any]] = {}
        self.cargoes: dict[str, dict[str, Any]] = {}
        self.plan: list[Step] = []

    def miles(self, origin: str, to: str) -> int:
        return round(50 + abs(self.places[origin] - self.places[to])) * (origin != to)

    def add_ship(self, trips: int) -> None:
        name, tonnes = f"ship-{len(self.ships)}", self.choice(SIZES)
        size = math.sqrt(tonnes / SIZES[0])
        eco = {"knots": KNOTS, "laden_cost": 24 * size, "ballast_cost": 20 * size, "laden_co2": 0.12 * size}
        speeds = {"eco": eco, "full": {key: 1.6 * value for key, value in eco.items()} | {"knots": 15}}
        ship = {"capacity": tonnes, "at": self.choice(list(self.places)), "available": self.randint(1, 6)}
        ship |= {"carries": self.sample(list(PRICES), 2), "cleaning_cost": 30_000, "fixed_cost": 2000 * size}
        self.ships[name] = ship | {"port_days": 1, "speeds": speeds}
        while not self._plies(name, trips):
            pass

    def _plies(self, name: str, trips: int) -> bool:
        """Draws its trips, and adds them if they end by the last day."""
        ship, calls, legs = self.ships[name], [], []
        port, day, material = ship["at"], ship["available"], ship["carries"][0]
        for _ in range(trips):
            origin = self.choice(sorted(self.places, key=lambda other: self.miles(port, other))[:NEAREST])
            to = self.choice([other for other in self.places if other != origin])
            material = material if self.random() < 0.7 else self.choice(ship["carries"])
            sale = PRICES[material] + MARGIN + FREIGHT * self.miles(origin, to)
            for action, stop, price in (("buy", origin, PRICES[material]), ("sell", to, sale)):
                if stop != port:
                    legs.append(Step(day, "leg", name, "eco", stop, 0.0))
                    day += ship["port_days"] + math.ceil(self.miles(port, stop) / (24 * KNOTS))
                port, day = stop, day + self.randint(0, 3)
                calls.append((day, {"action": action, "at": port, "price": price, "material": material}))
        if day > self.days:
            return False
        self.plan += legs
        for day, cargo in calls:
            self._add_cargo(name, day, cargo)
        return True

    def _add_cargo(self, ship: str, day: int, cargo: dict[str, Any]) -> None:
        """A third must be lifted, a third may be missed at a price, and a third are options."""
        name, tonnes = f"cargo-{len(self.cargoes)}", self.ships[ship]["capacity"]
        cargo |= {"first": day - self.randint(0, 4), "last": day + self.randint(0, 4)}
        cargo |= self.choice(({}, {"missed_cost": 10 * tonnes}, {"missed_cost": 0}))
        cargo |= self.choice(({}, {}, {"late_cost": 2 * tonnes}))
        self.cargoes[name] = cargo | {"min": 0.9 * tonnes, "max": tonnes}
        self.plan.append(Step(day, "load" if cargo["action"] == "buy" else "drop", ship, name, cargo["at"], tonnes))


def cargo_book(seed: int, ships: int = 20, ports: int = 15, cargoes: int = 150, days: int = 120) -> Case:
    book, trips = _Book(seed, ports, days), cargoes // 2
    for number in range(ships):
        book.add_ship(trips // ships + (number < trips % ships))
    scenario: dict[str, Any] = {"format": 1, "name": f"Synthetic cargo book {seed}", "days": days}
    scenario |= {"ports": {port: {"port_fee": 15_000} for port in book.places}, "ships": book.ships}
    scenario["cargoes"] = book.cargoes
    scenario["sea_distances"] = [
        {"from": a, "to": b, "miles": book.miles(a, b)} for a, b in combinations(book.places, 2)
    ]
    audit = replay(Chain.model_validate(scenario), tuple(book.plan))
    if audit.ledger.deviations or audit.breaks_hard_limit:
        raise AssertionError(f"seed {seed}: the plan does not fit its own chain: {audit.ledger.deviations[:1]}")
    return Case(scenario, tuple(book.plan), audit.cost)
