"""Writes a ledger as the postings that books are kept from."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from scenarios.chain.books.postings import Posting, Postings, in_consignments, opening_postings
from scenarios.chain.schema import Chain
from scenarios.chain.state import Cargo, State
from sim.chain.flows import flows_of
from sim.chain.ledger import Ledger, Leg, PortCall, amounts_by_day
from sim.chain.sales import by_day


def postings_of(chain: Chain, ledger: Ledger, state: State) -> Postings:
    """`ledger` runs from day 1 to the eve of the `state`."""
    found = [*opening_postings(chain), *_flows(chain, ledger), *_storage(chain, ledger)]
    found += [posting for day, cargo, by_ship in ledger.landings for posting in _carried(chain, cargo, day, by_ship)]
    found += [posting for name in chain.tramps for posting in _hold(chain, name, ledger, state)]
    left = [(cargo, False) for cargo in state.transit]
    left += [(drop, True) for voyage in state.voyages for drop in voyage.drops]
    return Postings(found, [(one, _carried(chain, one, max(one.due, state.day), by_ship)) for one, by_ship in left])


def _flows(chain: Chain, ledger: Ledger) -> Iterator[Posting]:
    """What takes days on a link is posted as it lands."""
    flows = flows_of(chain)
    for key, amounts in amounts_by_day(ledger, flows).items():
        flow, rows = flows[key], np.flatnonzero(amounts)
        if flow.delay or not len(rows):
            continue
        posting = Posting(rows + 1, *key, amounts[rows], amounts[rows] * np.array(flow.co2)[rows])
        if flow.category == "supplies":
            posting = posting._replace(grade=chain.supplies[posting.asset].grade)
        elif flow.category == "sales":
            market = chain.markets[posting.asset]
            terms = {"ci_limit": market.ci_limit}
            terms |= (
                {"benchmark": market.credit.benchmark, "credit_price": market.credit.price} if market.credit else {}
            )
            daily: dict[str, Any] = {name: by_day(value, chain.days)[rows] for name, value in terms.items()}
            posting = posting._replace(**daily)
        yield posting


def _storage(chain: Chain, ledger: Ledger) -> Iterator[Posting]:
    for column, (name, tank) in enumerate(chain.tanks.items()):
        if tank.loss or tank.holding_co2:
            opening = np.array([tank.initial, *(levels[column] for levels in ledger.levels)])[:-1]
            rows = np.flatnonzero(opening > 0)
            if len(rows):
                yield Posting(
                    rows + 1, "store", "", "", name, opening[rows] * tank.loss, opening[rows] * tank.holding_co2
                )


def _carried(chain: Chain, cargo: Cargo, lands: int, by_ship: bool) -> list[Posting]:
    sent, added = cargo.sent, cargo.added
    if cargo.row is not None:
        row = chain.arrivals[cargo.row]
        if row.sent is None:
            whole = Posting(lands, "arrive", cargo.carrier, "", cargo.tank, cargo.mass, cargo.carbon, row.grade)
            return in_consignments(whole, row.book)
        sent, added = row.sent, row.sent_co2 * cargo.mass
    action, to = ("sail", cargo.tank) if by_ship else ("move", "")
    return [Posting(sent, action, cargo.carrier, "", to, cargo.mass, added, lands=lands)]


def _hold(chain: Chain, name: str, ledger: Ledger, state: State) -> Iterator[Posting]:
    """A ship that calls and leaves on one day calls first."""
    events: list[PortCall | Leg] = [one for one in ledger.calls if one.ship == name]
    events += [one for one in ledger.legs if one.ship == name]
    aboard = chain.ships[name].cargo
    for event in sorted(events, key=lambda one: one.day):
        if isinstance(event, Leg):
            yield Posting(event.day, "store" if event.aboard else "ballast", name, co2=event.co2)
            continue
        stop = event.stop
        before = event.aboard - event.tonnes * (1 if stop.action == "load" else -1)
        yield from _boil_off(chain, name, event.day, aboard - before)
        posting = Posting(event.day, stop.action, name, *stop.site, event.tonnes)
        is_bought = stop.cargo and stop.action == "load"
        yield posting._replace(co2=event.carbon, grade=chain.cargoes[stop.cargo].grade) if is_bought else posting
        aboard = event.aboard
    yield from _boil_off(chain, name, state.day - 1, aboard - state.tramps[name].aboard)


def _boil_off(chain: Chain, name: str, day: int, tonnes: float) -> list[Posting]:
    return [Posting(day, "store", name, amount=tonnes)] if chain.ships[name].boil_off and tonnes > 0 else []
