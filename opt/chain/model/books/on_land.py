"""The streams of supplies, plants, trucks, links, stocks and sales, and of all that has happened already."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from opt.chain.model.books.streams import Ageing, Buyer, Gift, Streams, Way
from opt.chain.model.labels import Key
from opt.chain.model.rows import column_key
from opt.chain.model.series import Amounts, Terms, Variable, on_days
from scenarios.chain.books.calendar import averaging_window, runs_of
from scenarios.chain.books.journal import Movement, Sale
from scenarios.chain.schema import Market, Mode
from scenarios.fields import Series

USUAL_DAYS = 5  # that a tonne stays in a tank, until an audit has shown how long
MOST_LOST = 0.999  # share of a book


class OnLand:
    def __init__(self, streams: Streams, columns: dict[Key, Variable]) -> None:
        self.streams, self.columns, self.chain = streams, columns, streams.chain
        self._so_far: dict[Key, list[Movement]] = defaultdict(list)  # by flow and month
        self._rates: dict[Key, float] = {}
        for movement in streams.past.journal.movements:
            self._so_far[self._month_of(movement)].append(movement)

    def add_all(self) -> None:
        self._stocks()
        self._supplies()
        self._trucks_and_links()
        for name, plant in self.chain.plants.items():
            for label, mode in plant.modes.items():
                self._mode(name, label, mode)
        for name, market in self.chain.markets.items():
            self._market(name, market)
        self._past()

    def _month_of(self, movement: Movement) -> Key:
        return movement.action, movement.asset, movement.option, int(self.streams.calendar.month(movement.days[0]))

    def _months(
        self, flow: tuple[str, str, str, str], tonnes: float = 1.0, delay: int = 0
    ) -> Iterator[tuple[int, Terms]]:
        """Each month's days of a flow, apart where they land in another period."""
        streams, terms = self.streams, self.columns[column_key(*flow)].times(tonnes)
        for rows in runs_of(streams.months[terms.days], streams.closing_days[terms.days + delay]):
            own = Terms(*(array[rows] for array in terms))
            streams.note((*flow, int(streams.months[own.days[0]])), own)
            yield int(own.days[0]), own

    def _own(self, flow: tuple[str, str, str, str], terms: Terms, co2: Series, most: Series | None) -> float:
        """The month's mean emissions on a tonne. Where they vary by day, that depends on the plan."""
        key = (*flow[:3], int(self.streams.months[terms.days[0]]))
        if not isinstance(co2, tuple) and key not in self._so_far:
            return co2 / float(terms.rates[0])
        rates, weights = on_days(co2, terms.days) / terms.rates, _likely(most, terms.days)
        possible = [*rates[weights > 0].tolist(), *(one.co2 / one.tonnes for one in self._so_far.get(key, ()))]
        self._rates[key] = self.streams.estimate(key, min(possible), float(rates @ weights), max(possible))
        return self._rates[key]

    def _stocks(self) -> None:
        streams, calendar = self.streams, self.streams.calendar
        periods = [period for period in calendar.periods if calendar.closing_day(period) >= streams.state.day]
        for name, tank in self.chain.tanks.items():
            for period in periods if tank.room else ():
                day, days = calendar.closing_day(period), 31 * calendar.length
                most_lost = min(MOST_LOST, 1 - (1 - tank.loss) ** days)
                lost = streams.estimate(("lost", name, period), 0.0, tank.loss * USUAL_DAYS, most_lost)
                usual, most = tank.holding_co2 * USUAL_DAYS, tank.holding_co2 * days
                stored = streams.estimate(("stored", name, period), 0.0, usual, most)
                least_left = 1 - (most_lost if streams.outlook.is_hopeful else lost)
                streams.ageing[streams.shelf(name, day)] = Ageing(1 - lost, stored, least_left)
            if tank.room:
                keep(streams, name, self.columns["stock", name])

    def _supplies(self) -> None:
        for name, supply in self.chain.supplies.items():
            for day, terms in self._months(flow := ("buy", name, "", "")):
                gifts = (Gift(self.streams.shelf(supply.tank, day)),)
                self.streams.add(
                    flow, Way(None, gifts, self._own(flow, terms, supply.ci, supply.rate), supply.grade), terms
                )

    def _trucks_and_links(self) -> None:
        shelf = self.streams.shelf
        for name, link in self.chain.links.items():
            for day, terms in self._months(flow := ("move", name, "", ""), delay=link.days):
                gifts = (Gift(shelf(link.to, day + link.days)),)
                self.streams.add(
                    flow, Way(shelf(link.origin, day), gifts, self._own(flow, terms, link.co2, link.max)), terms
                )
        for name, fleet in self.chain.fleets.items():
            for road in (road for road in self.chain.roads if road.origin == fleet.base):
                own = 2 * road.km / fleet.payload * fleet.km_co2
                for day, terms in self._months(flow := ("truck", name, "", road.to)):
                    self.streams.add(flow, Way(shelf(road.origin, day), (Gift(shelf(road.to, day)),), own), terms)

    def _mode(self, plant: str, label: str, mode: Mode) -> None:
        shelf, shares = self.streams.shelf, mode.carbon_shares()
        per_unit = mode.inputs[mode.feeds[0]] if mode.feeds else sum(mode.outputs.values())
        for day, terms in self._months(flow := ("run", plant, label, ""), per_unit):
            outputs = (
                Gift(shelf(tank, day), made / per_unit, shares[tank]) for tank, made in mode.outputs.items() if made
            )
            sides = tuple((shelf(tank, day), tonnes / per_unit) for tank, tonnes in mode.side_inputs.items())
            feed, own = shelf(mode.feeds[0], day) if mode.feeds else None, self._own(flow, terms, mode.co2, mode.max)
            self.streams.add(flow, Way(feed, tuple(outputs), own, mode.grade, sides), terms)

    def _market(self, name: str, market: Market) -> None:
        credit = (market.credit.benchmark, market.credit.price) if market.credit else (0.0, 0.0)
        for day, terms in self._months(flow := ("sell", name, "", "")):
            sale = Sale(market, *(on_days(value, terms.days) for value in (market.ci_limit, *credit)))
            buyer = Buyer(
                ("markets", name), self.window(market, day), sale, terms.days, _likely(market.demand, terms.days)
            )
            self.streams.add(flow, Way(self.streams.shelf(market.tank, day)), terms, buyer)

    def window(self, market: Market, day: int) -> int:
        """The last day of the average that a day counts toward. One that is over is known by its month, below 0."""
        streams, month = self.streams, int(self.streams.calendar.month(day))
        if market.ci_average == "day":
            return 0
        window = averaging_window(market.ci_average, month)
        days = np.flatnonzero(averaging_window(market.ci_average, streams.months) == window)
        return int(days[-1]) if len(days) and days[-1] >= streams.state.day else -window

    def _past(self) -> None:
        streams, journal = self.streams, self.streams.past.journal
        for book, totals in journal.books.items():
            if book.is_hold and totals.entered > totals.lost:
                left = 1 - totals.lost / totals.entered
                streams.ageing[streams.shelf_of(book)] = Ageing(left, totals.emitted / totals.entered, left)
        for one in (one for one in journal.movements if one.action != "side"):
            gifts = (Gift(streams.shelf_of(to), tonnes / one.tonnes, share) for to, tonnes, share in one.outputs if to)
            sides = ((journal.movements[at].source, journal.movements[at].tonnes / one.tonnes) for at in one.sides)
            way = Way(
                streams.shelf_of(one.source) if one.source else None,
                tuple(gifts),
                self._rates.get(self._month_of(one), one.co2 / one.tonnes),
                journal.grades[one.grade],
                tuple((streams.shelf_of(book), tonnes) for book, tonnes in sides if book),
            )
            if way.gifts or one.sale:
                streams.add(("so far", one.action, one.asset), way, None, self._buyer(one)).past.append(
                    (one.days, one.amounts)
                )

    def _buyer(self, movement: Movement) -> Buyer | None:
        if not (sale := movement.sale):
            return None
        self.streams.is_exact = False  # the model lets the rest of a month have another mix
        name = ("markets", movement.asset) if movement.action == "sell" else ("cargoes", movement.option)
        window = self.window(sale.buyer, int(movement.days[0])) if isinstance(sale.buyer, Market) else 0
        return Buyer(name, window, sale, movement.days, movement.amounts / movement.tonnes)


def keep(streams: Streams, place: object, stock: Amounts) -> None:
    """What a place holds as a period closes opens the next."""
    for day in sorted({*streams.closing_days[stock.days].tolist()} - {streams.chain.days}):
        way = Way(streams.shelf(place, day), (Gift(streams.shelf(place, day + 1)),))
        streams.add(("keep", place), way, stock.on(day).times(1.0))


def _likely(most: Series | None, days: np.ndarray) -> np.ndarray:
    """Each day's share of a flow that keeps pace with its limit."""
    limits = on_days(most, days)
    weights = 1.0 * (limits > 0) if np.isinf(limits).any() else limits
    return weights / weights.sum() if weights.any() else np.full(len(days), 1 / len(days))
