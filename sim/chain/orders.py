"""Sorts a plan's rows into each day's orders, and sets aside those that can never be carried out."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from scenarios.chain.plan import TRAMP_ACTIONS, Plan, Step, in_working_order
from scenarios.chain.schema import Chain
from scenarios.chain.sea import SeaChart
from scenarios.chain.state import Appointment, Sailing
from sim.chain.flows import Flow, FlowKey
from sim.chain.ledger import Deviation
from sim.chain.tank import EMPTY
from sim.chain.voyages import days_after_loading, full_load


class Orders:
    """A plan by day. Rows that repeat one flow on one day add up."""

    def __init__(self, chain: Chain, plan: Plan, flows: Mapping[FlowKey, Flow]) -> None:
        self.flows: dict[int, dict[Flow, float]] = defaultdict(dict)
        self.sailings: dict[int, list[Sailing]] = defaultdict(list)
        self.refused: dict[int, list[Deviation]] = defaultdict(list)
        self.of_tramps: list[Step] = []  # in the order in which to carry them out
        voyages: dict[tuple[int, str], list[Step]] = defaultdict(list)
        for step in plan:
            day, flow, amount = step[0], flows.get(step[1:5]), step[5]
            if flow and amount > 0:
                today = self.flows[day]
                today[flow] = today.get(flow, 0.0) + amount
            elif step.action == "sail":
                voyages[day, step.asset].append(step)
            elif step.action in TRAMP_ACTIONS:
                is_rounding = amount <= min(chain.tolerance, chain.ships[step.asset].capacity / 2)
                self.of_tramps += [step] if step.action == "leg" or not is_rounding else []
            elif amount > chain.tolerance:
                self.refused[day].append(Deviation(day, step.asset, amount, 0.0, f"no road to {step.to}"))
        self.of_tramps = in_working_order(self.of_tramps)
        for (day, _), rows in voyages.items():
            self.refused[day] += self._add_sailing(chain, rows)

    def appointments(self, chain: Chain, chart: SeaChart) -> Iterator[Appointment]:
        """Each ship's in their order."""
        for sailing in (sailing for day in sorted(self.sailings) for sailing in self.sailings[day]):
            yield Appointment(sailing.ship, "load", chain.ships[sailing.ship].home, sailing.day, sum(sailing.tonnes))
            days_later = days_after_loading(chain, chart, sailing)
            for stop, tonnes, days in zip(sailing.stops, sailing.tonnes, days_later, strict=False):
                yield Appointment(sailing.ship, "drop", stop, sailing.day + days, tonnes)
        for step in (step for step in self.of_tramps if step.action != "leg"):
            yield Appointment(step.asset, step.action, step.to, step.day, step.amount, cargo=step.option)

    def _add_sailing(self, chain: Chain, rows: list[Step]) -> Iterator[Deviation]:
        day, _, name, speed, *_ = rows[0]
        sailing = Sailing(day, name, speed, tuple(row.to for row in rows), tuple(row.amount for row in rows))
        ship, planned = chain.ships[name], sum(sailing.tonnes)
        if planned <= min(chain.tolerance, ship.capacity / 2):
            return  # another solver's rounding is no order to sail
        if sailing.stops not in ship.routes:
            yield Deviation(day, name, planned, 0.0, f"[{', '.join(sailing.stops)}] is not one of its routes")
        elif any(row.option != speed for row in rows):
            yield Deviation(day, name, planned, 0.0, "a voyage has one speed")
        elif (tonnes := full_load(sailing, ship, chain.tolerance)) is None:
            yield Deviation(day, name, planned, 0.0, "its min_drop leaves no room for two stops")
        else:
            self.sailings[day].append(sailing._replace(tonnes=tonnes))
            for row, drop in zip(rows, tonnes, strict=True):
                if abs(drop - row.amount) > EMPTY:
                    yield Deviation(day, name, row.amount, drop, f"sails full and drops at least min_drop at {row.to}")
