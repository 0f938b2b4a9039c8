"""Turns an order to sail into a booked voyage: its days, its cost, and the carbon on each drop."""

from itertools import accumulate, pairwise

from scenarios.chain.aims import rest_days
from scenarios.chain.schema import Chain, Ship
from scenarios.chain.sea import SeaChart, leg_days
from scenarios.chain.state import Cargo, Sailing
from sim.chain.ledger import Departure


def full_load(sailing: Sailing, ship: Ship, tolerance: float) -> tuple[float, ...] | None:
    """The nearest drops that fill the ship and respect `min_drop`; None if there are none."""
    least, total, stops = ship.min_drop * ship.capacity, sum(sailing.tonnes), len(sailing.stops)
    if least * stops > ship.capacity + tolerance:
        return None
    if abs(total - ship.capacity) <= tolerance and min(sailing.tonnes) >= least - tolerance:
        return sailing.tonnes
    if stops == 1:
        return (ship.capacity,)
    least = min(least, ship.capacity / 2)
    first = min(max(ship.capacity * sailing.tonnes[0] / total, least), ship.capacity - least)
    return first, ship.capacity - first


def days_after_loading(chain: Chain, chart: SeaChart, sailing: Sailing) -> list[int]:
    """The days from loading to each stop, and then to the return."""
    ship = chain.ships[sailing.ship]
    speed = ship.speeds[sailing.speed]
    return list(accumulate(leg_days(ship, speed, miles) for miles in chart.legs(ship, sailing.stops)))


def book(chain: Chain, chart: SeaChart, sailing: Sailing, cargo_carbon: float) -> Departure:
    ship = chain.ships[sailing.ship]
    speed = ship.speeds[sailing.speed]
    *laden, ballast = chart.legs(ship, sailing.stops)
    *to_stops, to_home = days_after_loading(chain, chart, sailing)
    fees = sum(chain.port(tank).port_fee for tank in (ship.home, *sailing.stops))
    cost = ship.day_cost * to_home + speed.laden_cost * sum(laden) + speed.ballast_cost * ballast + fees
    co2 = speed.laden_co2 * sum(laden) + speed.ballast_co2 * ballast
    drops = []
    shares = _emission_shares(chain, chart, sailing)
    for stop, tonnes, days, share in zip(sailing.stops, sailing.tonnes, to_stops, shares, strict=True):
        carbon = cargo_carbon * tonnes / sum(sailing.tonnes) + co2 * share
        drops.append(Cargo(stop, sailing.day + days, tonnes, carbon, sailing.ship, ship.home, sailing.day, co2 * share))
    by_leg = [*(speed.laden_co2 * miles for miles in laden), speed.ballast_co2 * ballast]
    ends = pairwise((ship.home, *sailing.stops, ship.home))
    covered = sum(emitted * chain.policy.covered_at_sea(*leg) for emitted, leg in zip(by_leg, ends, strict=True))
    return Departure(sailing, tuple(drops), sailing.day + to_home + rest_days(ship), cost, co2, covered)


def _emission_shares(chain: Chain, chart: SeaChart, sailing: Sailing) -> list[float]:
    ship = chain.ships[sailing.ship]
    speed = ship.speeds[sailing.speed]
    *laden, ballast = chart.legs(ship, sailing.stops)
    weights = {
        "mass": sailing.tonnes,
        "leg": [speed.laden_co2 * miles + speed.ballast_co2 * ballast / len(laden) for miles in laden],
        "tonne_mile": [t * chart.miles(ship.home, stop) for t, stop in zip(sailing.tonnes, sailing.stops, strict=True)],
    }[chain.voyage_allocation]
    # A stop that gets no product has nothing to carry carbon.
    borne = [weight if tonnes else 0.0 for weight, tonnes in zip(weights, sailing.tonnes, strict=True)]
    if not sum(borne):
        borne = list(sailing.tonnes)
    return [weight / sum(borne) for weight in borne]
