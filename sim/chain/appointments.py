"""Lets a purchase for a load, or a sale out of a drop, wait for a ship that is late."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from scenarios.chain.state import Appointment
from sim.chain.flows import Flow
from sim.chain.harbour import Call, stocks_with
from sim.chain.rationing import Amounts, Rationing

WITH_THE_SHIP = "goes with the late ship"  # the cause of such a deviation

Berth = tuple[str, str, str]  # a ship, load or drop, and a tank


class Appointments:
    """A ship keeps its appointments at one tank in their order, so only the first of them can be its next call."""

    def __init__(self, appointments: Iterable[Appointment], rationing: Rationing) -> None:
        self.rationing = rationing
        self.trades: dict[tuple[str, str], list[Flow]] = defaultdict(list)  # by the action that they go with, and tank
        for flow in rationing.flows:
            if action := {"buy": "load", "sell": "drop"}.get(flow.key[0]):
                self.trades[action, flow.changes[0][0]].append(flow)
        self.open: dict[Berth, list[Appointment]] = defaultdict(list)
        self.due: dict[int, dict[Berth, None]] = defaultdict(dict)
        for one in (one for one in appointments if not one.cargo):
            self.open[one[:3]].append(one)
            self.due[one.day][one[:3]] = None

    def remaining(self) -> tuple[Appointment, ...]:
        return tuple(one for berth in sorted(self.open) for one in self.open[berth])

    def end(self, berth: Berth) -> None:
        """The ship has made its call, or never can."""
        del self.open[berth][:1]

    def bring_along(self, calls: list[Call], amounts: Amounts, day: int) -> dict[Flow, float]:
        """Adds what has waited for the ships that call today, within the day's limits. Returns the amounts before."""
        before: dict[Flow, float] = {}
        for berth in (_berth(call) for call in calls if call.ship and call.tank):
            for flow, tonnes in self._waiting_for(berth).items():
                amount = amounts.get(flow, 0.0)
                before.setdefault(flow, amount)
                amounts[flow] = max(amount, min(amount + tonnes, flow.most[day - 1]))
        return before

    def note(self, calls: list[Call], wanted: Mapping[Flow, float], done: Amounts, day: int) -> None:
        """After the calls are answered. `wanted` has the day's own amounts, without those that were brought along."""
        for call in (call for call in calls if call.ship and call.tank):
            berth = _berth(call)
            if not call.refusal:
                self.end(berth)
            elif waiting := self._waiting_for(berth):
                made = {flow: max(0.0, done.get(flow, 0.0) - wanted.get(flow, 0.0)) for flow in waiting}
                self._put_off(berth, 0, {flow: tonnes - made[flow] for flow, tonnes in waiting.items()})
        claimed: dict[Flow, float] = defaultdict(float)
        for berth in self.due.get(day, ()):
            for place, missed in enumerate(self.open[berth]):
                if missed.day == day:
                    flows = self.trades[berth[1:]]
                    cuts = {flow: max(0.0, wanted.get(flow, 0.0) - done.get(flow, 0.0)) for flow in flows}
                    lapsed = self._lapsed(missed, cuts, calls, done)
                    share = min(missed.tonnes, lapsed - sum(claimed[flow] for flow in flows)) / (
                        sum(cuts.values()) or 1
                    )
                    self._put_off(berth, place, {flow: share * cut for flow, cut in cuts.items()})
                    claimed.update({flow: claimed[flow] + max(0.0, share) * cut for flow, cut in cuts.items()})

    def _lapsed(self, missed: Appointment, cuts: dict[Flow, float], calls: list[Call], done: Amounts) -> float:
        """The tonnes that were cut, and for which the tank would have lacked the room or the stock in any case."""
        if not any(cuts.values()):
            return 0.0
        tank = self.rationing.tanks[missed.tank]
        closing = self.rationing.after(done, stocks_with(calls, self.rationing.tanks))[missed.tank]
        spare = tank.room - closing if missed.action == "load" else closing - tank.minimum
        return max(0.0, sum(cuts.values()) - max(0.0, spare))

    def _waiting_for(self, berth: Berth) -> dict[Flow, float]:
        put_off = dict(self.open[berth][0].put_off) if self.open[berth] else {}
        return {flow: put_off[flow.key[1]] for flow in self.trades[berth[1:]] if flow.key[1] in put_off}

    def _put_off(self, berth: Berth, place: int, tonnes: dict[Flow, float]) -> None:
        rows = tuple((flow.key[1], amount) for flow, amount in tonnes.items() if amount > self.rationing.tolerance)
        self.open[berth][place] = self.open[berth][place]._replace(put_off=rows)


def _berth(call: Call) -> Berth:
    return call.ship, "load" if call.tonnes < 0 else "drop", call.tank
