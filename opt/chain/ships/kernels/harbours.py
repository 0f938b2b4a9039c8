"""What a term cargo costs with a given set of ship calls, and whether a harbour has a berth for each ship."""

from opt.chain.ships.kernels.compiler import kernel
from opt.chain.ships.kernels.fleets import POINTLESS, misfit
from opt.chain.ships.kernels.tables import Sea, Work


@kernel
def score_cargo(sea: Sea, work: Work, number: int, hard_price: float) -> None:
    port, score = sea.ports[number], work.scores[number]
    cargo = sea.cargoes[port.cargo]
    score.money, score.impossible, score.clashes, score.lifts = 0.0, 0.0, 0.0, 0
    for trip in work.trips:
        for call in range(trip.calls):
            if trip.port[call] == number:
                day, tonnes = trip.day[call], trip.tonnes[call]
                score.lifts += 1
                score.money += tonnes * (cargo.cost + cargo.covered * sea.carbon_price[day])
                score.money += cargo.late_cost * max(0, day - port.due)
                if port.mixes:
                    score.money += min(cargo.excess, hard_price) * max(0.0, trip.ci[call] - cargo.ci_limit) * tonnes
                score.impossible += max(0.0, port.least - tonnes)
                score.clashes += max(0, port.opens - day, day - port.closes) + misfit(port.least - tonnes, port.most)
    if score.lifts:
        score.clashes += POINTLESS * (score.lifts - 1)
    else:
        score.money, score.impossible = cargo.missed_cost, cargo.owed


@kernel
def score_berths(sea: Sea, work: Work, row: int) -> None:
    """All of a tramp's calls on one day take one berth."""
    score, in_all = work.scores[len(sea.ports) + len(sea.fleets) + row], len(sea.fleets)
    score.clashes = 0.0
    for is_counting in (True, False):
        for trip in work.trips:
            for call in range(trip.calls):
                if sea.ports[trip.port[call]].berths != row:
                    continue
                day = trip.day[call]
                if not is_counting:
                    work.berthed[day, trip.fleet] = work.berthed[day, in_all] = 0
                elif not (work.berthed[day, trip.fleet] and sea.fleets[trip.fleet].is_tramp):
                    work.berthed[day, trip.fleet] = 1
                    work.berthed[day, in_all] += 1
                    score.clashes += work.berthed[day, in_all] > sea.berths[row, day]
