"""What ships of both forms share on a leg: delays, and slow or fast passages."""

import math
from collections.abc import Container, Iterator

from scenarios.chain.reality import Upsets
from scenarios.chain.schema import Speed
from scenarios.chain.sea import SeaChart, leg_days
from scenarios.chain.state import State
from sim.chain.ledger import Deviation
from sim.chain.world import World

DELAYED = "delayed"
ARRIVAL = "day of arrival at"  # begins the cause of a leg that takes more or fewer days


class Passages:
    def __init__(self, world: World, state: State, upsets: Upsets) -> None:
        self.world, self.upsets, self.chart = world, upsets, SeaChart(world.chain)
        self.pending = dict(state.delays)  # by ship, the days that its next leg will take more

    def delays_on(self, day: int, ships: Container[str]) -> Iterator[tuple[str, int]]:
        """The delays of which these ships learn on a day."""
        return ((ship, days) for ship, days in self.upsets.delays.get(day, {}).items() if ship in ships)

    def keep_for_next_leg(self, ship: str, days: int) -> None:
        self.pending[ship] = self.pending.get(ship, 0) + days

    def extra_days(self, name: str, speed: str, origin: str, to: str, due: int) -> Iterator[tuple[int, str]]:
        """By how much a leg that begins today ends after `due`, for each cause. That is known once it has begun."""
        day, ship = self.world.day, self.world.chain.ships[name]
        if name in self.upsets.sailing_times and origin != to and (miles := self.chart.miles(origin, to)) < math.inf:
            sailed = ship.speeds[speed] if speed else self._likeliest_speed(name, miles, due - day)
            planned = due - day if speed else leg_days(ship, sailed, miles)
            if days := leg_days(ship, sailed, miles * self.upsets.sailing_times[name][day - 1]) - planned:
                yield max(days, day + 1 - due), "slow passage" if days > 0 else "fast passage"
        if name in self.pending:
            yield self.pending.pop(name), DELAYED

    def _likeliest_speed(self, name: str, miles: float, days: int) -> Speed:
        """A voyage that began before day 1 names no speed."""
        ship = self.world.chain.ships[name]
        return min(ship.speeds.values(), key=lambda speed: abs(leg_days(ship, speed, miles) - days))

    def record(self, day: int, ship: str, to: str, due: int, days: int, cause: str) -> None:
        self.world.ledger.deviations.append(Deviation(day, ship, due, due + days, f"{ARRIVAL} {to}: {cause}"))
