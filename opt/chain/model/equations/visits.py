"""What a tramp's calls take and cost, whatever they move: berths, port fees, and cleanings between products.

The columns here are fractions, but whole calls and legs leave them no choice. They stand only on the days on which
something may happen, and each passes on to the next such day.
"""

from collections import defaultdict

from opt.chain.model.builder import Builder
from opt.chain.model.equations import cargoes
from opt.chain.model.fleet import Berth
from opt.chain.model.labels import Key
from opt.chain.model.series import Amounts, Variable
from scenarios.chain.stops import Stop, shared_ports


class Visits:
    """Tell it of each call and leg that one ship may make, and then `close` it."""

    def __init__(self, b: Builder, name: str) -> None:
        self.b, self.name, self.shared = b, name, shared_ports(b.chain)
        self._sites: dict[str, dict[Key, None]] = defaultdict(dict)  # by port, the rows of its stops
        self._legs: dict[str, list[Amounts]] = defaultdict(list)  # by the port that they leave

    def call(self, stop: Stop, calls: Amounts) -> None:
        b = self.b
        b.call(Berth.at(self.name, stop), calls)
        if stop.cargo:
            cargoes.lift(b, stop.cargo, calls)
        if stop.port not in b.chain.ports:
            b.pay(calls, b.chain.port(stop.port).port_fee)
        if stop.port in self.shared:
            key = "same berth", self.name, *stop.site
            self._sites[stop.port][key] = None
            b.add(key, calls)
        else:
            b.berth(stop.port, calls)

    def leave(self, port: str, legs: Amounts) -> None:
        self._legs[port].append(legs)

    def close(self) -> dict[str, Variable]:
        """Returns, for each port with several stops, whether the ship is at a berth there."""
        b, found = self.b, {}
        for port, sites in self._sites.items():
            found[port] = at_berth = b.variable(("at berth", self.name, port), b.days_with(*sites), 1)
            for key in sites:
                days = b.days_with(key)
                b.add(key, at_berth, -1.0)
                b.hold_sums(key, None, 0.0, days)
            b.berth(port, at_berth)
            if port in b.chain.ports and b.chain.ports[port].port_fee and len(at_berth):
                self._fee_once_a_visit(port, at_berth)
        return found

    def _fee_once_a_visit(self, port: str, at_berth: Variable) -> None:
        """A ship at a berth pays that day, or has paid before. What it has paid is forgotten when it leaves."""
        b, start = self.b, self.b.state.tramps[self.name]
        due, kept, ends = (("fee due", self.name, port), ("fee kept", self.name, port), ("visit ends", self.name, port))
        for legs in self._legs[port]:
            b.add(ends, legs)
        days = sorted({*at_berth, *b.days_with(ends)})
        pays = b.variable(("pays fee", self.name, port), list(at_berth), 1)
        has_paid = b.variable(("has paid", self.name, port), days, 1)  # at the close of the day
        b.pay(pays, b.chain.ports[port].port_fee)
        paid_before = {days[0]: float(start.fee_paid and start.port == port)}
        for key, needs in ((due, at_berth), (kept, has_paid)):
            b.add(key, needs)
            b.add(key, pays, -1.0)
            b.add(key, has_paid, -1.0, b.to_the_next(days))
            b.hold_sums(key, None, paid_before, list(needs))
        leaving_days = b.days_with(ends)
        b.add(ends, has_paid)
        b.hold_sums(ends, None, 1.0, leaving_days)


def cleanings(
    b: Builder, name: str, loads: list[tuple[Stop, Amounts]], days: list[int] | None = None
) -> tuple[dict[str, Variable], Variable]:
    """A hold is clean for one material at a time. Returns which after each day's loads, and whether that changed."""
    before = b.state.tramps[name].material
    days = days or sorted({day for _, calls in loads for day in calls.days.tolist()})
    cleaning = b.variable(("cleaning", name), days, 1)
    b.pay(cleaning, b.chain.ships[name].cleaning_cost)
    materials = dict.fromkeys(filter(None, (before, *(stop.material for stop, _ in loads))))
    clean_for = {material: b.variable(("clean for", name, material), days, 1) for material in materials}
    for material, is_clean in clean_for.items():
        key = "changes product", name, material
        b.add(("one product", name), is_clean)
        b.add(key, is_clean)
        b.add(key, is_clean, -1.0, b.to_the_next(days))
        b.add(key, cleaning, -1.0)
        b.hold_sums(key, None, dict.fromkeys(days[:1], float(before in ("", material))))
    b.hold_sums(("one product", name), 1.0, 1.0)
    for stop, calls in loads:
        b.add(("needs product", name, *stop.site), calls)
    for stop in dict.fromkeys(stop for stop, _ in loads):
        needs = "needs product", name, *stop.site
        needed = b.days_with(needs)
        b.add(needs, clean_for[stop.material], -1.0)
        b.hold_sums(needs, None, 0.0, needed)
    return clean_for, cleaning
