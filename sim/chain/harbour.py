"""Decides which ships and cargo are served today: first come, first served."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import simpy

from scenarios.chain.schema import TONNES_TOLERANCE
from scenarios.fields import spread
from sim.chain.rationing import Amounts, Rationing


@dataclass(eq=False)
class Call:
    """A wish to land cargo in a tank, or (negative tonnes) to load from it. `answered` fires once it is decided."""

    tank: str
    tonnes: float
    turn: tuple[int, ...]  # earlier turns are served first
    answered: simpy.Event
    is_ship: bool = True
    served: float = 0.0
    refusal: str = ""


def serve(calls: list[Call], allowed: Amounts, rationing: Rationing, day: int, days: int) -> Amounts:
    """Answers each call, and returns the flows that go with those answers. Ships go before other flows."""
    calls = sorted(calls, key=lambda call: call.turn)
    for call in calls:
        call.served = call.tonnes
    while True:
        served = _with_berths(calls, rationing, day, days)
        net: dict[str, float] = defaultdict(float)
        for call in served:
            net[call.tank] += call.served
        if rationing.fits(allowed, net):
            amounts = allowed
            break
        amounts = rationing.settle(allowed, net)
        if not _turn_one_away(served, amounts, net, rationing):
            break
    for call in calls:
        if not call.refusal and call not in served:
            call.served, call.refusal = 0.0, f"waits for a berth at {call.tank}"
        call.answered.succeed()
    return amounts


def _with_berths(calls: list[Call], rationing: Rationing, day: int, days: int) -> list[Call]:
    """The calls that get a berth. One that was turned away leaves its berth to the next."""
    taken: Counter[str] = Counter()
    served = []
    for call in calls:
        if call.refusal and not call.served:
            continue
        berths = spread(rationing.tanks[call.tank].spec.berths, days)[day - 1]
        if call.is_ship and taken[call.tank] + 1 > berths + 1e-9:
            continue
        taken[call.tank] += call.is_ship
        served.append(call)
    return served


def _turn_one_away(served: list[Call], amounts: Amounts, net: dict[str, float], rationing: Rationing) -> bool:
    """Holds back the latest call that takes a tank out of its bounds. Cargo that is not a ship's may land in part."""
    for call in reversed(served):
        tank = rationing.tanks[call.tank]
        closing = rationing.closing(tank, amounts, net)
        if call.served > 0 and closing > tank.room + TONNES_TOLERANCE:
            call.served = 0.0 if call.is_ship else max(0.0, call.served - (closing - tank.room))
            call.refusal = f"waits for room in {call.tank}"
            return True
        if call.served < 0 and closing < tank.spec.minimum - TONNES_TOLERANCE:
            call.served, call.refusal = 0.0, f"waits for a full cargo at {call.tank}"
            return True
    return False
