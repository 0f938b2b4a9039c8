"""A seeded generator of synthetic ammonia-to-hydrogen chains of any size.

python -m benchmarks.chain_generator --days 360 --ports 6 --customers 10 --seed 1 > chain.yaml
"""

import argparse
import math
import random
from typing import Any

import yaml

CARGO = 25_000
SPEEDS = {  # knots, and per laden mile CO2e and cost
    "slow": (12, 0.162, 30.9),
    "medium": (14, 0.204, 38.9),
    "fast": (16.5, 0.268, 51.1),
}
CRACKER = {"gas": (0.165, 152, 0.22), "dual": (0.155, 147, 0.105), "ammonia": (0.145, 141, 0.016)}  # yield, cost, CO2e


def generate(days: int = 360, ports: int = 6, customers: int = 10, seed: int = 0) -> dict[str, Any]:
    """Ports come in neighbouring pairs, which milk runs may serve. Sources and ships are sized to the demand."""
    rng = random.Random(seed)
    chain: dict[str, Any] = {"format": 1, "name": f"Synthetic chain {seed}", "start": "2027-01-01", "days": days}
    chain |= {section: {} for section in ("tanks", "supplies", "ships", "plants", "fleets", "markets")}
    chain |= {"roads": [], "sea_distances": []}
    names = [f"port{number}" for number in range(1, ports + 1)]
    miles = _distances(chain, names, rng)
    need = {name: _add_port(chain, name, customers, max(miles[name].values()), rng) for name in names}
    for source, share, ci in (("west", 0.59, 0.09), ("south", 0.41, 0.02)):
        voyage_days = sum(need[name] * (2 * miles[name][source] / 288 + 3) for name in names) / CARGO
        _add_source(chain, source, share * sum(need.values()), ci, rng)
        _add_ships(chain, source, math.ceil(1.1 * share * voyage_days), names, rng)
    return chain


def shuffled(chain: dict[str, Any], seed: int) -> dict[str, Any]:
    """The same chain with its entities under other names and in another order."""
    rng = random.Random(seed)
    sections = ("tanks", "supplies", "ships", "plants", "fleets", "markets")
    names = sorted({name for section in sections for name in chain.get(section, ())})
    new = dict(zip(names, (f"n{number}" for number in rng.sample(range(10**6), len(names))), strict=True))

    def renamed(value: Any) -> Any:
        if isinstance(value, dict):
            return {new.get(key, key): renamed(entry) for key, entry in rng.sample(list(value.items()), len(value))}
        if isinstance(value, list):
            return [renamed(entry) for entry in value]
        return new.get(value, value) if isinstance(value, str) else value

    result = renamed(chain)
    rng.shuffle(result.get("roads", []))
    return result


def _distances(chain: dict[str, Any], names: list[str], rng: random.Random) -> dict[str, dict[str, int]]:
    miles: dict[str, dict[str, int]] = {}
    for number, name in enumerate(names):
        if number % 2:
            apart = rng.randint(200, 450)
            miles[name] = {source: far + rng.randint(0, apart) for source, far in miles[names[number - 1]].items()}
            chain["sea_distances"].append({"from": names[number - 1], "to": name, "miles": apart})
        else:
            west = rng.randint(8500, 9800) if number % 6 == 4 else rng.randint(4600, 5700)
            miles[name] = {"west": west, "south": west - rng.randint(700, 1600)}
        chain["sea_distances"] += [{"from": source, "to": name, "miles": far} for source, far in miles[name].items()]
    return miles


def _season(days: int, level: float, swing: float, period: float, rng: random.Random, digits: int) -> list[float]:
    phase = rng.uniform(0, 2 * math.pi)
    waves = (math.sin(phase + 2 * math.pi * day / period) for day in range(days))
    return [round(level * (1 + swing * wave) * rng.uniform(0.96, 1.04), digits) for wave in waves]


def _add_port(chain: dict[str, Any], port: str, customers: int, miles: int, rng: random.Random) -> float:
    """Adds a port with its plants, trucks and customers, and returns the ammonia that it needs a day."""
    hydrogen, limit = rng.uniform(55, 135), rng.choice([3.38, 3.38, 4.0, 5.8])
    ammonia, gas, liquid = hydrogen / 0.155, f"{port}-gas", f"{port}-liquid"
    stock = min(45_000, round(ammonia * (miles / 288 + rng.uniform(12, 18)), -3))
    chain["tanks"][port] = {"capacity": 50_000, "initial": stock, "initial_ci": 0.15, "final": 8000, "port_fee": 40_000}
    chain["tanks"][gas] = {"capacity": 0}
    chain["tanks"][liquid] = _buffer(hydrogen, limit - 0.2) | {"holding_cost": 4, "holding_co2": 0.002}
    size = {"inputs": {port: 1}, "min": round(0.42 * ammonia), "max": round(1.33 * ammonia)}
    modes = {
        name: size | {"outputs": {gas: made}, "cost": cost, "co2": co2} for name, (made, cost, co2) in CRACKER.items()
    }
    chain["plants"][f"{port}-cracker"] = {"one_mode_per_day": True, "modes": modes}
    flow, grid = {"inputs": {gas: 1}, "outputs": {liquid: 1}}, rng.randint(750, 1050)
    power = {
        "grid": flow | {"cost": grid, "co2": round(limit + rng.uniform(0.4, 1.2), 1)},
        "green": flow | {"cost": grid + rng.randint(380, 550), "co2": 0.2},
    }
    chain["plants"][f"{port}-liquefier"] = {"capacity": round(1.3 * hydrogen), "modes": power}
    hours = _add_customers(chain, port, customers, hydrogen, limit, rng)
    for fleet, share, shift, cost, co2 in (("diesel", 1.25, 16, 1.5, 0.00095), ("electric", 0.3, 10, 1.75, 0.0001)):
        trucks = {"trucks": math.ceil(share * hours / shift), "hours": shift, "km_cost": cost, "km_co2": co2}
        chain["fleets"][f"{port}-{fleet}"] = {"base": liquid, "payload": 4} | trucks
    return ammonia


def _buffer(daily: float, ci: float) -> dict[str, float]:
    return {
        "capacity": round(4 * daily, 1),
        "initial": round(daily, 1),
        "initial_ci": round(ci, 2),
        "final": round(daily, 1),
    }


def _add_customers(
    chain: dict[str, Any], port: str, count: int, hydrogen: float, limit: float, rng: random.Random
) -> float:
    """Returns the truck hours that they need a day."""
    weights, hours = [rng.uniform(0.5, 1.5) for _ in range(count)], 0.0
    terms = {"ci_limit": limit, "shortage_cost": 12_000, "excess_cost": 1000 if limit < 4 else 600}
    for number, weight in enumerate(weights, 1):
        name, demand, km = f"{port}-{number:02}", hydrogen * weight / sum(weights), rng.randint(20, 250)
        chain["tanks"][name] = _buffer(demand, limit - 0.1) | {"holding_cost": 5}
        chain["markets"][name] = {"tank": name, "demand": _season(chain["days"], demand, 0.1, 365, rng, 2)} | terms
        chain["roads"].append({"from": f"{port}-liquid", "to": name, "km": km, "hours": round(2 + km / 32.5, 1)})
        hours += demand / 4 * (2 + km / 32.5)
    return hours


def _add_source(chain: dict[str, Any], name: str, rate: float, ci: float, rng: random.Random) -> None:
    days, stock = chain["days"], round(max(22_000, 27 * rate), -3)
    chain["tanks"][name] = {"capacity": stock + 32_000, "initial": stock, "initial_ci": ci, "port_fee": 25_000}
    output = {"rate": _season(days, rate, 0.16, 17, rng, 0), "ci": _season(days, ci, 0.25, 11, rng, 4)}
    chain["supplies"][f"{name}-plant"] = {"tank": name, "unused_cost": 200} | output


def _add_ships(chain: dict[str, Any], home: str, count: int, ports: list[str], rng: random.Random) -> None:
    pairs = [[first, second] for first, second in zip(ports[::2], ports[1::2], strict=False)]
    routes = [[port] for port in ports] + pairs + [pair[::-1] for pair in pairs]
    speeds = {
        name: {
            "knots": knots,
            "laden_co2": co2,
            "ballast_co2": 0.85 * co2,
            "laden_cost": cost,
            "ballast_cost": 0.85 * cost,
        }
        for name, (knots, co2, cost) in SPEEDS.items()
    }
    for number in range(count):
        ship = {"home": home, "capacity": CARGO, "day_cost": 14_000, "port_days": 1, "routes": routes, "speeds": speeds}
        chain["ships"][f"{home}-ship{number + 1}"] = ship | {"available": 1 + rng.randint(0, 22 * number // count)}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for flag, default in (("days", 360), ("ports", 6), ("customers", 10), ("seed", 0)):
        parser.add_argument(f"--{flag}", type=int, default=default)
    print(yaml.safe_dump(generate(**vars(parser.parse_args())), default_flow_style=None, sort_keys=False))
