"""The streams of shuttles, and of tramps' voyages. Tramps in slices add their own."""

from collections.abc import Sequence

import numpy as np

from opt.chain.model.books.streams import Ageing, Buyer, Gift, Shelf, Streams, Way
from opt.chain.model.fleet import Passage, Trip
from opt.chain.model.series import Amounts, Terms
from scenarios.chain.books.journal import Sale
from scenarios.chain.sea import SeaChart
from scenarios.chain.stops import Stop


def by_shuttle(streams: Streams, passage: Passage, loads: list[Amounts]) -> None:
    """`loads` count the voyages with each extreme split."""
    for index, (stop, days) in enumerate(zip(passage.stops, passage.drop_days, strict=True)):
        shares = [
            (burdens[index], split[index]) for burdens, split in zip(passage.burdens, passage.splits, strict=True)
        ]
        least, most = _per_tonne(passage, shares)
        even = sum(burden for burden, _ in shares) / sum(tonnes for _, tonnes in shares)
        for load, (_, tonnes) in zip(loads, shares, strict=True):
            keys = [("sail", passage.home, stop, day) for day in load.days.tolist()]
            rates = np.array([streams.estimate(key, least, even, most) for key in keys])
            for rate in np.unique(rates).tolist():
                own = Amounts(load.days[rates == rate], load.columns[rates == rate])
                streams.between(
                    ("sail", passage.home, stop), own, tonnes, passage.home, stop, days, Way(None, own=rate)
                )


def _per_tonne(passage: Passage, shares: list[tuple[float, float]]) -> tuple[float, float]:
    """The least and the most that a voyage adds to a drop. It is monotone in the split."""
    rates = [burden / tonnes for burden, tonnes in shares if tonnes]
    if len(rates) < len(shares) and (miles := passage.tonne_miles):  # near a drop of nothing
        rates += [
            passage.co2 / sum(passage.splits[0]) * ratio for ratio in (min(miles) / max(miles), max(miles) / min(miles))
        ]
    return min(rates), max(rates)


def by_tramp(
    streams: Streams, trip: Trip, sail: Amounts, moved: Sequence[Amounts], aboard: Sequence[Amounts], usual: list[float]
) -> None:
    """`moved` and `aboard` are the tonnes of each call and after it. `usual` is a guess at the latter."""
    ship, start = streams.chain.ships[trip.group], streams.state.tramps[trip.group]
    days = [*(call.day for call in trip.calls), trip.days]
    for at, day in enumerate(sail.days.tolist() if trip.calls else ()):
        holds = [
            Shelf((trip, number), day) for number in range(len(trip.calls) + 1)
        ]  # before each call, and at the end
        if trip.starts_laden:
            _sail_on(streams, trip, holds[0], range(days[0]), ship.capacity / start.aboard, start.mass / start.aboard)
            way = Way(streams.opening_hold(trip.group), (Gift(holds[0]),), is_by_ship=True)
            streams.add(("keep", trip), way, _one(sail, at, start.aboard))
        for number, call in enumerate(trip.calls):
            hold, after, stop = holds[number], holds[number + 1], call.stop
            if stop.action == "drop":
                _drop(streams, ("drop", trip, number), stop, hold, _one(moved[number], at))
            else:
                _load(streams, trip, number, after, _one(moved[number], at), usual)
            if number + 1 < len(trip.calls):
                key = "thin", stop.action, trip.group, *stop.site, day + call.day
                thin = streams.estimate(key, 1.0, ship.capacity / (usual[number] or ship.capacity))
                _sail_on(streams, trip, after, range(call.day, days[number + 1]), thin)
                kept = _one(aboard[number], at)
                if stop.action == "load":
                    kept = Terms.joined([kept, _one(moved[number], at, -1.0)])
                streams.add(("keep", trip, number), Way(hold, (Gift(after),), is_by_ship=True), kept)


def _one(amounts: Amounts, at: int, tonnes: float = 1.0) -> Terms:
    return Terms(amounts.days[at : at + 1], amounts.columns[at : at + 1], np.array([tonnes]))


def _sail_on(streams: Streams, trip: Trip, hold: Shelf, days: range, thin: float, left: float = 1.0) -> None:
    """`thin` is the ship's capacity over what is aboard."""
    ship = streams.chain.ships[trip.group]
    emitted = sum(leg.co2 for day, leg in trip.legs if day in days)
    left *= (1 - ship.boil_off) ** len(days)
    streams.ageing[hold] = Ageing(left, emitted * thin / ship.capacity, left)


def _load(streams: Streams, trip: Trip, number: int, hold: Shelf, tonnes: Terms, usual: list[float]) -> None:
    stop, day, own = trip.calls[number].stop, int(tonnes.days[0]), 0.0
    if not trip.starts_laden and all(call.action == "load" for call in trip.calls[:number]):
        guess = _way_back(streams, trip) / (max(usual) or streams.chain.ships[trip.group].capacity)
        own = streams.estimate(("ballast", trip.group, *stop.site, day), 0.0, guess)
    cargo = streams.chain.cargoes.get(stop.cargo)
    source = None if cargo else streams.shelf(stop.tank, day)
    way = Way(source, (Gift(hold),), own + (cargo.ci if cargo else 0.0), cargo.grade if cargo else "", is_by_ship=True)
    streams.add(("load", trip, number), way, tonnes)


def _way_back(streams: Streams, trip: Trip) -> float:
    """The ballast that a ship on a steady trade sails for each such voyage."""
    miles = SeaChart(streams.chain).miles(trip.to, trip.origin) if trip.to != trip.origin else 0.0
    cleanest = min(speed.ballast_co2 for speed in streams.chain.ships[trip.group].speeds.values())
    return miles * cleanest if miles < np.inf else 0.0


def _drop(streams: Streams, key: tuple, stop: Stop, hold: Shelf, tonnes: Terms) -> None:
    if stop.cargo:
        sell_cargo(streams, key, stop.cargo, hold, tonnes)
    else:
        streams.add(key, Way(hold, (Gift(streams.shelf(stop.tank, int(tonnes.days[0]))),), is_by_ship=True), tonnes)


def sell_cargo(streams: Streams, key: tuple, name: str, hold: Shelf, tonnes: Terms) -> None:
    cargo = streams.chain.cargoes[name]
    limit, none = np.array([np.inf if cargo.ci_limit is None else cargo.ci_limit]), np.zeros(1)
    buyer = Buyer(("cargoes", name), 0, Sale(cargo, limit, none, none), tonnes.days[:1], np.ones(1))
    streams.note(("drop", name), tonnes)
    streams.add(key, Way(hold, is_by_ship=True), tonnes, buyer)
