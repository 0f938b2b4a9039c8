"""The ways in which tramps can go from cargo to cargo, each purchase being sold whole before the next is loaded."""

from itertools import pairwise

import numpy as np

from opt.chain.ships.kernels import tables

MOST_DAYS_LATE = 7  # later liftings are left to the annealer
MOST_WALKS = 10  # at one set of prices, while routes still come back to a cargo
ARC = tables.table("origin to days", "cost")
# Where a tramp can be: it has just lifted a cargo, or has not begun. It then has `least` to `most` tonnes to sell.
PLACE = tables.table("harbour material laden opens closes", "least most cost ci fee")

Route = tuple[int, tuple[tuple[int, int], ...]]  # a fleet, and the cargo and the day of each of its calls


class TradeNetwork:
    """It has a node for each fleet and cargo, and after each fleet's nodes one for its start."""

    def __init__(self, sea: tables.Sea) -> None:
        self.sea, self.days, self.width = sea, len(sea.carbon_price), len(sea.cargoes) + 1
        self.ports = sea.ports[len(sea.quays) :]
        self.places = np.concatenate([self._places(number) for number in range(len(sea.fleets))])
        arcs = np.concatenate([self._arcs(number) for number in range(len(sea.fleets))])
        self.arcs = arcs[np.argsort(arcs["to"], kind="stable")]
        self._first_arc = np.searchsorted(self.arcs["to"], np.arange(len(self.places) + 1))
        self._waiting = np.repeat(sea.fleets["day_cost"], self.width) * self.places["laden"]
        late = np.maximum(0, np.arange(self.days) - self.ports["due"][:, None]) * sea.cargoes["late_cost"][:, None]
        of_calls = sea.call_cost[:, len(sea.quays) :, : self.days] + late
        self._call_cost = np.pad(of_calls, ((0, 0), (0, 1), (0, 0))).reshape(-1, self.days)

    def _places(self, number: int) -> np.ndarray:
        sea, fleet, places = self.sea, self.sea.fleets[number], np.zeros(self.width, PLACE)
        cargoes, start = places[:-1], places[-1]
        for key in ("harbour", "material", "opens", "least", "most", "ci", "fee"):
            cargoes[key] = self.ports[key]
        cargoes["laden"] = sea.allowed[number, tables.LOAD, len(sea.quays) :]
        cargoes["cost"] = sea.cargoes["cost"] + sea.cargoes["covered"] * sea.carbon_price.mean()
        last = np.minimum(self.ports["closes"], np.maximum(0, self.ports["due"]) + MOST_DAYS_LATE)
        cargoes["closes"] = np.minimum(last, self.days - 1)
        start["harbour"], start["material"], start["laden"] = fleet["harbour"], fleet["material"], fleet["cargo"] > 0
        start["least"] = start["most"] = fleet["cargo"]
        start["ci"] = fleet["carbon"] / max(fleet["cargo"], tables.TRACE)
        start["opens"] = start["closes"] = sea.free_days[fleet["first_ship"]]
        return places

    def _arcs(self, number: int) -> np.ndarray:
        """From each node to each other, at each speed. A trade's whole margin is on the arc from purchase to sale."""
        sea, fleet, first = self.sea, self.sea.fleets[number], number * self.width
        if not fleet["is_tramp"]:
            return np.zeros(0, ARC)
        places, may_call = self.places[first : first + self.width], sea.allowed[number, :, len(sea.quays) :].any(axis=0)
        is_pair = np.append(may_call, True)[:, None] & may_call & (places["laden"][:, None] != places["laden"][:-1])
        origins, ends, speeds = np.nonzero(np.repeat(is_pair[..., None], fleet["speeds"], axis=2))
        origin, to = places[origins], places[ends]
        way = sea.ways[fleet["kind"], origin["harbour"], to["harbour"], origin["laden"], speeds]
        changes = fleet["keeps_apart"] * (origin["material"] != to["material"])
        cleaning = fleet["cleaning"] * changes * (origin["material"] != tables.NONE)
        trade = np.where(changes, np.inf, _trade_cost(fleet, origin, to, way, sea.cargoes[ends]))
        is_first = origins == self.width - 1
        pays_fee = (way["days"] > 0) | (is_first & (not fleet["fee_paid"]))
        arcs = np.zeros(len(way), ARC)
        arcs["origin"], arcs["to"], arcs["days"] = (
            first + origins,
            first + ends,
            np.maximum(way["days"], origin["laden"]),
        )
        arcs["cost"] = way["cost"] + way["covered"] * sea.carbon_price.mean() + to["fee"] * pays_fee
        arcs["cost"] += np.where(origin["laden"], trade, cleaning) + fleet["hire"] * is_first
        return arcs[np.isfinite(arcs["cost"]) & (origin["opens"] + arcs["days"] <= to["closes"])]

    def cheapest(self, prices: np.ndarray, each: int) -> list[tuple[Route, float]]:
        """For each fleet, so many routes that end at different sales, with their costs. Each cargo earns its price."""
        for _ in range(MOST_WALKS):
            found = self._cheapest_walks(prices, each)
            circles = [_circle_in([cargo for cargo, _ in calls]) for (_, calls), _ in found]
            if not any(circles):
                break
            for circle in filter(None, circles):
                self._break(circle)
        return [one for one, circle in zip(found, circles, strict=True) if not circle]

    def _cheapest_walks(self, prices: np.ndarray, each: int) -> list[tuple[Route, float]]:
        earned = np.tile(np.append(prices, 0.0), len(self.sea.fleets))
        ready, called = self._walk(earned)
        ends = np.where(self.places["laden"], np.inf, ready[:, -1]).reshape(-1, self.width)[:, :-1]
        found = []
        for fleet, costs in enumerate(ends):
            for cargo in (cargo for cargo in np.argsort(costs, kind="stable")[:each] if costs[cargo] < np.inf):
                calls = self._traced(fleet * self.width + cargo, ready, called)
                found.append(((fleet, calls), costs[cargo] + sum(prices[lifted] for lifted, _ in calls)))
        return found

    def _break(self, circle: list[int]) -> None:
        """Long windows let a route come back to a cargo. The step that goes most against their order is then closed."""
        middles = self.ports["opens"] + self.ports["due"]
        origin, to = min(pairwise(circle), key=lambda step: middles[step[1]] - middles[step[0]])
        for node in range(to, len(self.places), self.width):
            arcs = self.arcs[self._first_arc[node] : self._first_arc[node + 1]]
            arcs["cost"][arcs["origin"] % self.width == origin] = np.inf

    def _walk(self, earned: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By node and day: the least cost of being there, and the day of the call that it is the cost of."""
        places, nodes = self.places, np.arange(len(self.places))
        ready, called = np.full((len(places), self.days), np.inf), np.zeros((len(places), self.days), int)
        is_start = nodes % self.width == self.width - 1
        for day in range(self.days):
            ready[:, day], called[:, day] = ready[:, day - 1] + self._waiting, called[:, day - 1]
            is_open = (places["opens"] <= day) & (day <= places["closes"])
            ready[is_open & is_start, day] = 0.0
            for loads in (False, True):  # a ship may load on the day of a drop
                ends = nodes[is_open & (places["laden"] == loads) & (np.diff(self._first_arc) > 0)]
                costs = self._arriving(ends, day, ready) + self._call_cost[ends, day] - earned[ends]
                gains = costs < ready[ends, day]
                ready[ends[gains], day], called[ends[gains], day] = costs[gains], day
        return ready, called

    def _arriving(self, nodes: np.ndarray, day: int, ready: np.ndarray) -> np.ndarray:
        """The least cost of coming to each node on that day."""
        counts = self._first_arc[nodes + 1] - self._first_arc[nodes]
        starts = np.cumsum(counts) - counts
        arcs = np.arange(counts.sum()) + np.repeat(self._first_arc[nodes] - starts, counts)
        return np.minimum.reduceat(self._along(arcs, day, ready), starts)

    def _along(self, arcs: np.ndarray, day: int, ready: np.ndarray) -> np.ndarray:
        left = day - self.arcs["days"][arcs]
        before = ready[self.arcs["origin"][arcs], np.maximum(0, left)]
        return np.where(left < 0, np.inf, before + self.arcs["cost"][arcs])

    def _traced(self, node: int, ready: np.ndarray, called: np.ndarray) -> tuple[tuple[int, int], ...]:
        calls, day = [], self.days - 1
        while node % self.width < self.width - 1:
            day = called[node, day]
            calls.append((int(node % self.width), int(day)))
            arcs = np.arange(self._first_arc[node], self._first_arc[node + 1])
            arc = self.arcs[arcs[self._along(arcs, day, ready).argmin()]]
            node, day = arc["origin"], day - arc["days"]
        return tuple(reversed(calls))

    def trips_of(self, routes: list[Route]) -> np.ndarray:
        """Each ends with a sale. One of what is aboard at the start has no load."""
        parts = [(fleet, calls[max(0, end - 2) : end]) for fleet, calls in routes for end in range(len(calls), 0, -2)]
        trips = np.zeros(len(parts), tables.TRIP)
        for trip, (fleet, calls) in zip(trips, parts, strict=True):
            trip["fleet"], trip["calls"], trip["loads"], trip["share"] = fleet, len(calls), len(calls) - 1, 1.0
            for call, (cargo, day) in enumerate(calls):
                trip["port"][call], trip["day"][call] = len(self.sea.quays) + cargo, day
        return trips


def _circle_in(cargoes: list[int]) -> list[int]:
    for place, cargo in enumerate(cargoes):
        if cargo in cargoes[:place]:
            return cargoes[cargoes.index(cargo) : place + 1]
    return []


def _trade_cost(
    fleet: np.ndarray, purchase: np.ndarray, sale: np.ndarray, way: np.ndarray, terms: np.ndarray
) -> np.ndarray:
    """Of as many tonnes as both cargoes and the ship allow; infinite if there are none, or they are too dirty."""
    left = fleet["left"] ** np.minimum(way["days"], 365)
    loaded = np.minimum(
        np.minimum(purchase["most"], sale["most"] / left), np.minimum(fleet["capacity"], way["most_aboard"])
    )
    fits = (loaded >= purchase["least"] - tables.TRACE) & (loaded * left >= sale["least"] - tables.TRACE)
    excess = loaded * purchase["ci"] + way["co2"] - loaded * left * terms["ci_limit"]
    cost = loaded * (purchase["cost"] + left * sale["cost"])
    cost[excess > 0] += excess[excess > 0] * terms["excess"][excess > 0]
    return np.where(fits, cost, np.inf)
