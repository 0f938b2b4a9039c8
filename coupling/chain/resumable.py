"""What is left of the plan in force on a morning, and how its ships can still carry that out."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from scenarios.chain.plan import SECTION_OF, Plan, Step, in_working_order, ships_rows
from scenarios.chain.schema import Chain
from scenarios.chain.state import Sailing, State, Stock
from scenarios.fields import Frozen
from sim.chain.executed import executed_steps
from sim.chain.simulator import execute


def resumable(chain: Chain, state: State, previous: Plan) -> Plan:
    """A call is put off where its ship is late or its berth taken. Other rows stay as they are.

    No ship waits for cargo or for room, since new flows may provide those in time.
    """
    calls = ships_rows(previous)
    plenty = sum(step.amount for step in calls)
    boundless = {"capacity": None, "minimum": 0.0, "loss": 0.0}
    tanks = Frozen({name: tank.model_copy(update=boundless) for name, tank in chain.tanks.items()})
    full = replace(state, stocks={name: Stock(plenty, 0.0) for name in state.stocks})
    _, ledger = execute(chain.model_copy(update={"tanks": tanks}), calls, full)
    others = (step for step in previous if SECTION_OF[step.action] != "ships")
    return (*ships_rows(executed_steps(ledger, state.day)), *others)


def remaining(plan: Plan, state: State) -> Plan:
    """The rows from that morning on, after the orders that are overdue."""
    overdue: dict[str, list[list[Step]]] = defaultdict(list)
    for order in state.waiting:
        steps = order.steps() if isinstance(order, Sailing) else [order]
        overdue[steps[0].asset].append(steps)
    ahead = [step for step in plan if step.day >= state.day]
    rows = [step for step in ahead if not (_is_for_a_ship(step) and step.asset in overdue)]
    for ship, orders in overdue.items():
        own = in_working_order(step for step in ahead if _is_for_a_ship(step) and step.asset == ship)
        rows += _in_turn([*orders, *_orders_in(own)], state.day)
    return tuple(sorted([*rows, *_put_off(rows, state)], key=lambda step: step.day))


def _put_off(rows: list[Step], state: State) -> Iterator[Step]:
    """The purchases and sales that wait for a ship, on the day of its next call."""
    for ship, action, tank, _, _, put_off, _ in state.appointments:
        days = [
            drop.due
            for one in state.voyages
            if one.ship == ship and action == "drop"
            for drop in one.drops
            if drop.tank == tank
        ]
        days += [step.day for step in rows if put_off and step.asset == ship and _makes_call(step, action, tank)]
        day, trade = max(state.day, min(days, default=state.day)), "buy" if action == "load" else "sell"
        yield from (Step(day, trade, asset, "", "", tonnes) for asset, tonnes in put_off)


def _makes_call(step: Step, action: str, tank: str) -> bool:
    return (step.action, step.option, step.to) == (action, "", tank) or (step.action, action) == ("sail", "load")


def _is_for_a_ship(step: Step) -> bool:
    return SECTION_OF[step.action] == "ships"


def _orders_in(steps: list[Step]) -> list[list[Step]]:
    """A shuttle's rows of one day are one order, and each of a tramp's rows is its own."""
    if steps and steps[0].action == "sail":
        return [list(voyage) for _, voyage in groupby(steps, key=lambda step: step.day)]
    return [[step] for step in steps]


def _in_turn(orders: list[list[Step]], first_day: int) -> Iterator[Step]:
    """Keeps one ship's orders in sequence. On one day, two voyages would merge, and a tramp's rows would be sorted."""
    earliest, last_load = first_day, 0
    for steps in orders:
        day = max(steps[0].day, earliest, (last_load + 1) * (steps[0].action == "drop"))
        last_load = day if steps[0].action == "load" else last_load
        yield from (step._replace(day=day) for step in steps)
        earliest = day + (steps[0].action in ("sail", "leg"))
