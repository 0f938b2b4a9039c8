"""Simulated annealing over trips with explicit days. Impossible schedules are allowed, at a price."""

import math

import numpy as np

from opt.chain.ships.kernels.compiler import entry_point, inlined, kernel
from opt.chain.ships.kernels.fleets import mix_holds, score_fleet
from opt.chain.ships.kernels.harbours import score_berths, score_cargo
from opt.chain.ships.kernels.moves import propose
from opt.chain.ships.kernels.ports import score_port
from opt.chain.ships.kernels.tables import DROP, NONE, Record, Sea, Work

MIXING_PASSES = 3  # over ports that ship to each other in a circle
ROUNDING = 1e-3  # of a clash


@entry_point
def anneal(
    sea: Sea, work: Work, stages: np.ndarray, moves: int, seed: int, stake: float, best: np.ndarray, least: float
) -> float:
    """Makes `moves` at each stage's prices but the last's, by which schedules are compared.

    A schedule with no clash that costs less than `least` is copied to `best`. Returns the new `least`.
    `stake` is the most that one move could plausibly gain ashore.
    """
    np.random.seed(seed)
    final = stages[len(stages) - 1]
    for prices in stages[: len(stages) - 1]:
        _score_all(sea, work, prices)
        cost = _cost(work.scores, prices)
        for move in range(moves + 1):
            allowed = cost - prices.temperature * math.log(1 - np.random.random())
            if move and not (propose(sea, work, prices) and _score_move(sea, work, prices, allowed, stake)):
                _copy_changes(work, work.saved, work.trips, work.saved_scores, work.scores)
                continue
            _copy_changes(work, work.trips, work.saved, work.scores, work.saved_scores)
            cost = _cost(work.scores, prices)
            if prices.carbon == final.carbon and _cost(work.scores, final) < least and not _has_clash(work):
                least = _cost(work.scores, final)
                for index in range(len(best)):
                    best[index] = work.trips[index]
    return least


@kernel
def _cost(scores: np.ndarray, prices: Record) -> float:
    total = 0.0
    for score in scores:
        total += score.money + prices.tonne * score.impossible + prices.clash * score.clashes
    return total


@kernel
def _has_clash(work: Work) -> bool:
    clashes = 0.0
    for score in work.scores:
        clashes += score.clashes
    return clashes > ROUNDING


@kernel
def _score_all(sea: Sea, work: Work, prices: Record) -> None:
    for index in range(len(work.trips)):
        work.touched[index] = True
    for score in work.scores:
        score.is_stale = True
    _score_move(sea, work, prices, math.inf, 0.0)


@inlined
def _score_move(sea: Sea, work: Work, prices: Record, allowed: float, stake: float) -> bool:
    """Scores again what the touched trips bear on, ships first. False once the cost is surely above `allowed`."""
    ports = len(sea.ports)
    for index in range(len(work.trips)):
        if work.touched[index]:
            for fleet in (work.trips[index].fleet, work.saved[index].fleet):
                if fleet != NONE:
                    work.scores[ports + fleet].is_stale = True
    for fleet in range(len(sea.fleets)):
        if work.scores[ports + fleet].is_stale:
            work.scores[ports + fleet].is_stale = False
            score_fleet(sea, work, fleet)
    _mark_ports(sea, work)
    for row in range(len(sea.berths)):
        if work.scores[ports + len(sea.fleets) + row].is_stale:
            work.scores[ports + len(sea.fleets) + row].is_stale = False
            score_berths(sea, work, row)
    unmixed, was_checked = True, False
    for _ in range(MIXING_PASSES):
        for port in range(ports):
            if unmixed and sea.ports[port].mixes:
                unmixed = _mix_holds(sea, work, port)
            if work.scores[port].is_stale:
                is_tank = sea.ports[port].cargo == NONE  # a cargo is scored sooner than this is checked
                if (is_tank or not was_checked) and _cost(work.scores, prices) - _hope(
                    sea, work, prices, stake
                ) > allowed:
                    return False
                work.scores[port].is_stale, unmixed, was_checked = False, unmixed or is_tank, True
                if is_tank:
                    score_port(sea, work, port, prices.carbon)
                else:
                    score_cargo(sea, work, port, prices.carbon)
    return _cost(work.scores, prices) <= allowed


@inlined
def _mix_holds(sea: Sea, work: Work, port: int) -> bool:
    """Before a port is scored, the cargoes that come to it get their CI. Returns whether any others still lack it."""
    unmixed = False
    for fleet in range(len(sea.fleets)):
        score = work.scores[len(sea.ports) + fleet]
        if score.needs_mixing and sea.allowed[fleet, DROP, port]:
            score.needs_mixing = False
            mix_holds(sea, work, fleet)
        unmixed |= score.needs_mixing > 0
    return unmixed


@inlined
def _hope(sea: Sea, work: Work, prices: Record, stake: float) -> float:
    """The most that the ports which are still to be scored could gain. They may get the cargo that others lost."""
    hope = stake
    for port in range(len(sea.ports)):
        score = work.scores[port]
        if score.is_stale:
            hope += prices.tonne * score.impossible + prices.clash * score.clashes
            if sea.ports[port].cargo != NONE:  # a penalty or a purchase may go
                hope += max(0.0, score.money)
        else:
            hope += max(0.0, score.money - work.saved_scores[port].money)
    return hope


@kernel
def _mark_ports(sea: Sea, work: Work) -> None:
    for index in range(len(work.trips)):
        new, old = work.trips[index], work.saved[index]
        for call in range(max(new.calls, old.calls) if work.touched[index] else 0):
            is_same = call < min(new.calls, old.calls) and (call < new.loads) == (call < old.loads)
            is_same &= new.port[call] == old.port[call] and new.day[call] == old.day[call]
            if not (is_same and new.tonnes[call] == old.tonnes[call]):
                if call < new.calls:
                    work.scores[new.port[call]].is_stale = True
                if call < old.calls:
                    work.scores[old.port[call]].is_stale = True
            if len(sea.berths) and not (is_same and new.fleet == old.fleet):
                for trip in (new, old):
                    if call < trip.calls and sea.ports[trip.port[call]].berths != NONE:
                        work.scores[
                            len(sea.ports) + len(sea.fleets) + sea.ports[trip.port[call]].berths
                        ].is_stale = True


@kernel
def _copy_changes(work: Work, trips: np.ndarray, onto: np.ndarray, scores: np.ndarray, onto_scores: np.ndarray) -> None:
    for index in range(len(trips)):
        if work.touched[index]:
            onto[index], work.touched[index] = trips[index], False
    for index in range(len(scores)):
        onto_scores[index] = scores[index]
