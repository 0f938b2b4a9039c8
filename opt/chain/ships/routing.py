"""A first schedule for a trade of cargoes, by column generation.

Windows and cargoes that must be lifted leave the annealer few moves. So an LP picks among whole routes and prices the
cargoes, and each tramp answers with its best routes at those prices. The annealer then adds part cargoes and tanks.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from opt.chain.ships.kernels import tables
from opt.chain.ships.trade_network import Route, TradeNetwork
from opt.program import Program
from opt.solvers import QUICK_MILP, Highs, Solution
from scenarios.job import Clock

MOST_PAIRS = 1e7  # of cargoes, for all fleets together; more would take too much memory
ROUTES_ASKED = 5  # of each tramp, in each round
FIRST_ROUNDS, LATER_ROUNDS = 150, 8  # at most: before any route is fixed, and after each
OWED = 20  # times the margin on a large cargo: the price of missing one that must be lifted
LEAST_GAIN = 1e-4  # of that margin, for a route to be added
SURE = 0.9  # a route with this share of its ship is fixed at once
GAP, NODES = 1e-3, 200  # of the last choice, among all routes


def routed_trips(sea: tables.Sea, stake: float, clock: Clock) -> list[np.ndarray]:
    """One schedule, or none where no purchase can be sold as a cargo or rows are kept."""
    if len(sea.pins) or not 0 < len(sea.fleets) * len(sea.cargoes) ** 2 <= MOST_PAIRS:
        return []
    routing = _Routing(sea, stake, clock)
    routes = routing.best_routes() if len(routing.network.arcs) else []
    return [routing.network.trips_of(routes)] if routes else []


class _Routing:
    """The LP has a row for each cargo and then for each fleet. A route's cost counts the penalties that it saves."""

    def __init__(self, sea: tables.Sea, stake: float, clock: Clock) -> None:
        self.network, self.stake, self.clock = TradeNetwork(sea), stake, clock
        self.saved = sea.cargoes["missed_cost"] + OWED * stake * (sea.cargoes["owed"] > 0)
        self.cargoes, self.rows = len(sea.cargoes), len(sea.cargoes) + len(sea.fleets)
        self.costs: dict[Route, float] = {}
        self.fixed: list[Route] = []
        self.is_free = np.ones(self.rows, bool)

    def best_routes(self) -> list[Route]:
        """Fixes the likeliest routes in turn, and finds others around them. A MILP then chooses among all again."""
        shares = self._generate(FIRST_ROUNDS)
        while shares and not self.clock.expired:
            likeliest = max(shares, key=lambda route: shares[route])
            for route in (route for route, share in shares.items() if share >= SURE or route == likeliest):
                self.fixed.append(route)
                self.is_free[self._rows_of(route)] = False
            shares = self._generate(LATER_ROUNDS)
        routes = list(self.costs)
        program = replace(self._program(routes), integer=np.ones(len(routes), bool))
        start = np.array([route in self.fixed for route in routes], float)
        found = (
            Highs(program, options=QUICK_MILP).solve(self.clock, GAP, NODES, start) if routes else Solution("stopped")
        )
        return self.fixed if found.x is None else [routes[at] for at in np.flatnonzero(found.x > 1 / 2)]

    def _generate(self, rounds: int) -> dict[Route, float]:
        """Adds routes while any gains. Returns the LP's share of each that it uses."""
        duals, shares = np.zeros(self.rows), {}
        for turn in range(rounds):
            routes = [route for route in self.costs if self.is_free[self._rows_of(route)].all()]
            found = Highs(self._program(routes)).solve(self.clock) if routes else Solution("stopped")
            if found.x is not None and found.duals is not None:
                duals = found.duals * self.stake
                used = np.flatnonzero(found.x > tables.TRACE)
                shares = {routes[at]: found.x[at] for at in used}
            if self.clock.expired or turn == rounds - 1 or not self._add_routes(duals):
                break
        return shares

    def _add_routes(self, duals: np.ndarray) -> bool:
        prices = np.where(self.is_free[: self.cargoes], self.saved + duals[: self.cargoes], -np.inf)
        count = len(self.costs)
        for route, cost in self.network.cheapest(prices, ROUTES_ASKED):
            rows = self._rows_of(route)
            cost -= self.saved[rows[:-1]].sum()
            if self.is_free[rows[-1]] and cost - duals[rows].sum() < -LEAST_GAIN * self.stake:
                self.costs[route] = cost
        return len(self.costs) > count

    def _rows_of(self, route: Route) -> list[int]:
        fleet, calls = route
        return [*(cargo for cargo, _ in calls), self.cargoes + fleet]

    def _program(self, routes: list[Route]) -> Program:
        entries = [(row, column) for column, route in enumerate(routes) for row in self._rows_of(route)]
        rows, columns = np.array(entries, int).reshape(-1, 2).T
        return Program(
            matrix=sparse.csr_array((np.ones(len(rows)), (rows, columns)), (self.rows, len(routes))),
            row_low=np.full(self.rows, -np.inf),
            row_high=np.ones(self.rows),
            low=np.zeros(len(routes)),
            high=np.full(len(routes), np.inf),
            integer=np.zeros(len(routes), bool),
            cost=np.array([self.costs[route] for route in routes]) / self.stake,
        )
