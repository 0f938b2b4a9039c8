"""Decides which ships and cargo are served today: first come, first served."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import count, groupby

import simpy

from sim.chain.rationing import MOST_ROUNDS, Amounts, Levels, Rationing
from sim.chain.tank import EMPTY, Tank

# A call's turn is the day on which it first asked, and then these, in order.
LOTS, DROPS, LOADS = range(3)
SHUTTLES, TRAMPS = range(2)
# Why a call is refused, before the name of the tank or the port.
WAITS_FOR_CARGO, WAITS_FOR_ROOM = "waits for a full cargo at", "waits for room in"
WAITS_FOR_BERTH = "waits for a berth at"


@dataclass(eq=False)
class Call:
    """A wish to land product, or (negative tonnes) to load it. `answered` fires once it is decided."""

    tank: str  # none for a term cargo
    tonnes: float
    turn: tuple[int, ...]  # earlier turns are served first
    answered: simpy.Event
    ship: str = ""  # none for a lot that comes by land
    port: str = ""
    berths: float = math.inf  # that the port has today
    cargo: str = ""
    after: "Call | None" = None  # the same ship's call before it, without which it cannot be made
    served: float = 0.0
    refusal: str = ""

    def __post_init__(self) -> None:
        self.served = self.tonnes


def stocks_with(calls: list[Call], tanks: dict[str, Tank]) -> Levels:
    """The morning's stocks, with what these calls bring and take."""
    stocks = {name: tank.mass - tank.owed for name, tank in tanks.items()}
    for call in (call for call in calls if call.tank):
        stocks[call.tank] += call.served
    return stocks


def serve(calls: list[Call], allowed: Amounts, rationing: Rationing) -> Amounts:
    """Answers each call, and returns the flows that go with those answers. Ships go before other flows."""
    calls = sorted(calls, key=lambda call: call.turn)
    for attempt in count():
        served = _with_berths(calls)
        stocks = stocks_with(served, rationing.tanks)
        if rationing.fits(allowed, stocks):
            amounts = allowed
            break
        amounts = rationing.settle(allowed, stocks)
        # Rounding at absurd sizes could shave a lot for ever; in the end it waits whole.
        if not _turn_away_latest(
            served, rationing.after(amounts, stocks), rationing, attempt < MOST_ROUNDS + len(calls)
        ):
            break
    for call in calls:
        if not call.refusal and call not in served:
            call.served, call.refusal = 0.0, f"{WAITS_FOR_BERTH} {call.port}"
        call.answered.succeed()
    return amounts


def _with_berths(calls: list[Call]) -> list[Call]:
    """The calls that get a berth, which serves all of a ship's. One that was turned away leaves it to the next ship."""
    berthed: dict[str, set[str]] = defaultdict(set)
    served: list[Call] = []
    for call in calls:
        is_refused = call.refusal and not call.served
        is_taken = call.cargo and any(other.cargo == call.cargo for other in served)
        if is_refused or is_taken or (call.after and call.after not in served):
            continue
        if call.ship:
            if len(berthed[call.port] | {call.ship}) > call.berths + 1e-9:
                continue
            berthed[call.port].add(call.ship)
        served.append(call)
    return served


def _turn_away_latest(served: list[Call], closing: Levels, rationing: Rationing, in_part: bool) -> bool:
    """Holds back the latest calls that take a tank out of its bounds."""
    for _, tied in groupby(reversed(served), lambda call: call.turn):
        too_much = []
        for call in (call for call in tied if call.tank):
            tank = rationing.tanks[call.tank]
            if call.served < 0 and closing[call.tank] < tank.minimum - rationing.tolerance:
                call.served, call.refusal = 0.0, f"{WAITS_FOR_CARGO} {call.tank}"
                return True
            if call.served > 0 and closing[call.tank] > tank.room + rationing.tolerance:
                too_much.append(call)
        if too_much:
            _wait_for_room(too_much, closing, rationing, in_part)
            return True
    return False


def _wait_for_room(calls: list[Call], closing: Levels, rationing: Rationing, in_part: bool) -> None:
    """A ship waits whole. Other lots land in part, and those of one turn in proportion."""
    offered: Levels = {}
    for call in calls:
        offered[call.tank] = offered.get(call.tank, 0.0) + call.served
    for call in calls:
        room = offered[call.tank] - (closing[call.tank] - rationing.tanks[call.tank].room)
        lands = in_part and not call.ship and room > EMPTY
        call.served = call.served / offered[call.tank] * room if lands else 0.0
        call.refusal = f"{WAITS_FOR_ROOM} {call.tank}"
