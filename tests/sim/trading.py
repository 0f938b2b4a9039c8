"""Tiny random chains with tramps, contracts, plant runs, lots, negative CI and credits, and wild plans for them."""

import random

from scenarios.chain.plan import Step
from scenarios.chain.schema import Chain
from sim.chain.flows import flows_of
from tests.random_chains import tiny_chain


def trading_chain(seed):
    """It starts a few days before a month and a quarter end."""
    rng = random.Random(seed)
    chain = tiny_chain(seed, days=rng.randint(5, 12))
    tanks = list(chain["tanks"])
    chain["start"] = f"2027-03-{rng.randint(26, 31)}"
    chain["policy"] = {"tax": 3, "covers": {"ships": 0.7}, "area": rng.sample(tanks, 2), "emitted_so_far": 12.5}
    pairs = [(one, other) for place, one in enumerate(tanks) for other in tanks[place + 1 :]]
    chain["sea_distances"] = [{"from": one, "to": other, "miles": rng.randint(60, 700)} for one, other in pairs]
    chain["ships"] |= {f"rover{number}": _tramp(rng, tanks) for number in range(rng.randint(1, 2))}
    for tank in chain["tanks"].values():
        tank |= _some(rng, 0.3, closing_value=4, initial_ci=-3)
    for supply in chain["supplies"].values():
        supply |= _some(rng, 0.3, ci=-rng.uniform(0, 5), price=-2) | _contract(rng, "bought_so_far")
    for link in chain["links"].values():
        link |= _some(rng, 0.3, lot=8)
    for plant in chain["plants"].values():
        _add_run_rules(rng, plant)
    for market in chain["markets"].values():
        credit = {"benchmark": rng.uniform(-1, 2), "price": 9, "floor": rng.random() < 0.5}
        market |= _some(rng, 0.5, credit=credit) | _contract(rng, "sold_so_far")
        market |= {"ci_average": rng.choice(("day", "month", "horizon")), "carbon_so_far": 0}
        if "ci_limit" in market and market["ci_average"] != "day":
            market |= _some(rng, 0.5, carbon_so_far=rng.uniform(-20, 20), ci_limit=-0.5)
    return chain


def _some(rng, chance, **keys):
    return {key: value for key, value in keys.items() if rng.random() < chance}


def _tramp(rng, tanks):
    loads, drops = rng.sample(tanks, rng.randint(1, 2)), rng.sample(tanks, rng.randint(1, 3))
    rates = {"laden_co2": 0.03, "ballast_co2": 0.02, "laden_cost": 0.2, "ballast_cost": 0.1}
    ship = {"capacity": 40, "loads_at": loads, "drops_at": drops, "at": rng.choice(loads + drops), "day_cost": 7}
    ship |= {"speeds": {"easy": {"knots": 8, **rates}, "hard": {"knots": 16, **rates, "laden_co2": 0.09}}}
    ship |= _some(rng, 0.4, cargo=25, cargo_ci=rng.uniform(-2, 2), hold_co2=3, boil_off=0.02, closing_value=5)
    return ship | _some(rng, 0.3, available=3, port_days=1, min_drop=rng.choice((0, 1)))


def _contract(rng, so_far):
    contract = {"per": rng.choice(("month", "quarter", "horizon")), "min": 300, "shortfall_cost": 2}
    contract |= _some(rng, 0.5, max=rng.choice((300, 900)), **{"from": rng.choice(("2027-03-20", "2027-04-02"))})
    earlier = _some(rng, 0.5, **{so_far: 0 if contract.get("from") == "2027-04-02" else 60})
    return {"contract": contract, **earlier} if rng.random() < 0.5 else {}


def _add_run_rules(rng, plant):
    for mode in plant["modes"].values():
        mode |= {"min": 5} | _some(rng, 0.3, co2=-0.8)
    plant |= {"one_mode_per_day": True} | _some(rng, 0.5, start_cost=30, switch_cost=11, min_run=2, min_stop=2)
    plant |= _some(rng, 0.4, running=next(iter(plant["modes"])), since=1)


def as_chain(document):
    chain = Chain.model_validate(document, context=document)
    assert not list(chain.faults())
    return chain


def wild_plan(chain, seed):
    """Each tramp's rows follow it from port to port, with little regard for time, stock or room."""
    rng, days = random.Random(seed), range(1, chain.days + 1)
    steps = [Step(day, *key, rng.uniform(0, 40)) for day in days for key in flows_of(chain) if rng.random() < 0.7]
    for name, ship in chain.shuttles.items():
        for day in rng.sample(days, 3):
            route, speed = rng.choice(ship.routes), rng.choice(list(ship.speeds))
            steps += [Step(day, "sail", name, speed, stop, ship.capacity / len(route)) for stop in route]
    for name, ship in chain.tramps.items():
        day, port = 1, ship.at
        while day <= chain.days:
            action = rng.choice([action for action in ("load", "drop") if port in getattr(ship, f"{action}s_at")])
            steps.append(Step(day, action, name, "", port, rng.uniform(5, 45)))
            if rng.random() < 0.8:
                port = rng.choice(ship.tanks)
                steps.append(Step(day, "leg", name, rng.choice(list(ship.speeds)), port, 0.0))
            day += rng.randint(1, 3)
    return tuple(sorted(steps, key=lambda step: step.day))
