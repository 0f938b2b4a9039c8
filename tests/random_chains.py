"""Tiny random chains, as plain scenario dicts, for property tests."""

import copy
import random

SECTIONS = ("tanks", "supplies", "ships", "plants", "fleets", "links", "markets")


def tiny_chain(seed: int, days: int | None = None) -> dict:
    """A few tanks over 2 to 4 days. Every flow is bounded, and doing nothing breaks no rule."""
    return _Maker(seed, days).chain()


class _Maker(random.Random):
    """Same-day flows run from lower to higher tank numbers, so they form no loop."""

    def __init__(self, seed, days):
        super().__init__(seed)
        self.days = days or self.randint(2, 4)
        self.tanks = [f"t{number}" for number in range(self.randint(3, 5))]

    def number(self, low, high):
        return round(self.uniform(low, high), 2)

    def daily(self, low, high):
        return [self.number(low, high) for _ in range(self.days)] if self.random() < 0.3 else self.number(low, high)

    def some(self, chance, **keys):
        return {key: value for key, value in keys.items() if self.random() < chance}

    def several(self, prefix, make, *counts):
        return {f"{prefix}{number}": make(number) for number in range(self.choice(counts))}

    def chain(self):
        arrivals = [self.arrival() for _ in range(self.choice((0, 0, 1, 2)))]
        ships = self.ships()
        pairs = [(a, b) for position, a in enumerate(self.tanks) for b in self.tanks[position + 1 :]]
        base = self.choice(self.tanks[:-1])
        fleets = self.several("fleet", lambda _: self.fleet(base), 0, 1, 1, 2)
        roads = [self.road(a, b) for a, b in pairs if fleets and a == base and self.random() < 0.8]
        return {
            "format": 1,
            "days": self.days,
            "voyage_allocation": self.choice(("mass", "leg", "tonne_mile")),
            "tanks": {name: self.tank(name, arrivals) for name in self.tanks},
            "supplies": self.several("supply", self.supply, 1, 2, 2, 3),
            "arrivals": arrivals,
            "ships": ships,
            # At most 240 miles, which is one day at 10 knots.
            "sea_distances": [{"from": a, "to": b, "miles": self.randint(60, 240)} for a, b in pairs if ships],
            "plants": self.several("plant", self.plant, 0, 1, 1, 2),
            "fleets": fleets,
            "roads": roads,
            "links": self.several("link", self.link, 1, 1, 2, 3),
            "markets": self.several("market", self.market, 1, 2, 2, 3),
        }

    def tank(self, name, arrivals):
        arriving = sum(row["amount"] for row in arrivals if row["tank"] == name)
        if name != "t0" and not arriving and self.random() < 0.15:
            return {"capacity": 0}
        initial = self.number(10, 80) if self.random() < 0.7 else 0
        tank = {"material": self.choice(("feed", "fuel")), "initial": initial, "initial_ci": self.number(0, 2)}
        tank |= self.some(0.7, capacity=round(initial + arriving + self.number(5, 100), 2))
        tank |= self.some(0.3, holding_cost=self.number(0, 1), holding_co2=self.number(0, 0.05))
        tank |= self.some(0.3, loss=self.number(0, 0.08), port_fee=self.number(0, 40))
        tank |= self.some(0.3, berths=self.choice((1, 1, 2, [self.randint(0, 2) for _ in range(self.days)])))
        left = 0.9 * initial * (1 - tank.get("loss", 0)) ** self.days
        return tank | self.some(0.25, minimum=self.number(0, left / 2), final=self.number(0, left))

    def supply(self, number):
        tank = self.choice(self.tanks[:-1]) if number else "t0"
        supply = {"tank": tank, "rate": self.daily(20, 80), "ci": self.daily(0, 2), "price": self.daily(1, 12)}
        return supply | self.some(0.25, unused_cost=self.number(0, 6))

    def arrival(self):
        day = self.randint(1, self.days)
        return {"tank": self.choice(self.tanks), "day": day, "amount": self.number(5, 30), "ci": self.number(0, 2)}

    def ships(self):
        ships = self.several("ship", self.ship, 0, 1, 1, 2)
        if len(ships) == 2 and self.random() < 0.6:
            ships["ship1"] = copy.deepcopy(ships["ship0"]) | self.some(0.3, available=2)
        return ships

    def ship(self, _):
        home = "t0" if self.random() < 0.8 else self.choice(self.tanks)
        first, second = self.sample([tank for tank in self.tanks if tank != home], 2)
        routes = self.sample([[first], [second], [first, second], [second, first]], self.randint(1, 3))
        ship = {"home": home, "capacity": self.number(15, 60), "routes": routes}
        ship |= {"speeds": self.several("speed", self.speed, 1, 1, 2)} | self.some(0.7, day_cost=self.number(0, 30))
        return ship | self.some(0.15, available=2, port_days=1) | self.some(0.4, min_drop=self.number(0, 0.5))

    def speed(self, number):
        emissions = {"laden_co2": self.number(0, 0.08), "ballast_co2": self.number(0, 0.04)}
        costs = self.some(0.7, laden_cost=self.number(0, 0.2), ballast_cost=self.number(0, 0.1))
        return {"knots": (10, 6)[number]} | emissions | costs

    def plant(self, _):
        split = self.randint(1, len(self.tanks) - 1)
        modes = self.several("mode", lambda _: self.mode(self.tanks[:split], self.tanks[split:]), 1, 2, 2)
        return {"modes": modes} | self.some(0.5, one_mode_per_day=True, capacity=self.daily(15, 50))

    def mode(self, upstream, downstream):
        inputs, outputs = (
            {tank: self.number(0.3, 1.2) for tank in self.sample(tanks, min(len(tanks), self.randint(1, 2)))}
            for tanks in (upstream, downstream)
        )
        mode = {"inputs": inputs, "outputs": outputs, "cost": self.daily(0, 8), "co2": self.daily(0, 0.6)}
        if len(outputs) == 2 and self.random() < 0.6:
            share = self.choice((0.0, 0.25, 0.5, 1.0))
            mode["shares"] = dict(zip(outputs, (share, 1 - share), strict=True))
        return mode | self.some(0.35, min=self.number(2, 14)) | self.some(0.8, max=self.daily(15, 50))

    def fleet(self, base):
        fleet = {"base": base, "payload": self.randint(5, 20), "hours": self.randint(6, 12)}
        fleet |= {"km_cost": self.number(0, 0.5), "km_co2": self.randint(0, 20) / 1000}
        return fleet | self.some(0.8, trucks=self.randint(1, 2))

    def road(self, origin, to):
        return {"from": origin, "to": to, "km": self.randint(10, 80), "hours": self.randint(2, 6)}

    def link(self, number):
        days = self.choice((0, 0, 0, 1, 1, 2))
        origin, to = self.sample(self.tanks, 2) if number else (self.choice(self.tanks[:-1]), self.tanks[-1])
        if not days:
            origin, to = sorted((origin, to))
        link = {"from": origin, "to": to, "days": days, "max": self.daily(10, 60), "cost": self.daily(-1, 4)}
        return link | self.some(0.6, co2=self.daily(0, 0.2))

    def market(self, number):
        tank = self.choice(self.tanks[1:]) if number else self.tanks[-1]
        market = {"tank": tank, "demand": self.daily(10, 50), "price": self.daily(15, 50)}
        market |= self.some(0.4, shortage_cost=self.daily(0, 20)) | self.some(0.8, ci_limit=self.daily(0.6, 1.8))
        return market | (self.some(0.45, excess_cost=self.number(5, 80)) if "ci_limit" in market else {})


def renamed(chain: dict, seed: int) -> tuple[dict, dict[str, str]]:
    """The same chain with other names and in another order, and the new name of each old one.

    Speeds and modes are renamed too. One map serves all sections, so a plan's cells can be looked up in it.
    """
    rng = random.Random(seed)
    old = [name for section in SECTIONS for name in chain.get(section, {})]
    old += [name for ship in chain.get("ships", {}).values() for name in ship["speeds"]]
    old += [name for plant in chain.get("plants", {}).values() for name in plant["modes"]]
    old = list(dict.fromkeys(old))
    names = {name: f"n{number}" for name, number in zip(old, rng.sample(range(10 * len(old)), len(old)), strict=True)}

    def rename(value, key=None):
        if key in (*SECTIONS, "speeds", "modes", "inputs", "outputs", "shares"):
            return {names[name]: rename(value[name]) for name in rng.sample(list(value), len(value))}
        if key in ("arrivals", "sea_distances", "roads"):
            return [rename(row) for row in rng.sample(value, len(value))]
        if key == "routes":
            return [[names[stop] for stop in route] for route in rng.sample(value, len(value))]
        if key in ("tank", "home", "base", "from", "to"):
            return names[value]
        if isinstance(value, dict) and key != "policy":
            return {inner: rename(entry, inner) for inner, entry in value.items()}
        return copy.deepcopy(value)

    return rename(chain), names


def wild_events(chain: dict, seed: int) -> dict:
    """`surprises` and `uncertainty` for a tiny chain, far rougher than any real world."""
    from scenarios.chain.daily import daily_keys
    from scenarios.chain.schema import Chain

    rng, days = random.Random(seed), chain["days"]
    keys = {".".join(path): value for path, value in daily_keys(Chain.model_validate(chain, context=chain)).items()}
    given = [key for key, value in keys.items() if value is not None]
    changes = [{"key": key, "factor": rng.choice((0, 0.3, 0.9, 1.5, 20))} for key in rng.sample(given, 2)]
    changes += [{"key": rng.choice(list(keys)), "value": rng.choice((0, 1, 30))}]
    surprises = [change | rng.choice(({}, {"days": 1}, {"days": 2})) for change in changes]
    surprises += [{"ship": rng.choice((ship, "*")), "delay": rng.randint(1, 3)} for ship in chain["ships"]]
    uncertainty = [{"key": key, "sd": rng.choice((0.05, 0.5, 3)), "persistence": rng.random()} for key in given]
    uncertainty = [*rng.sample(uncertainty, 4), {"key": "markets.*.demand", "sd": rng.choice((0.02, 0.3, 3))}]
    uncertainty += [{"key": key, "outage_rate": 0.3, "mean_days": 2} for key in rng.sample(list(keys), 3)]
    uncertainty += [{"ship": "*", "sailing_sd": 0.6}] * bool(chain["ships"])
    return {"surprises": [row | {"day": rng.randint(1, days)} for row in surprises], "uncertainty": uncertainty}
