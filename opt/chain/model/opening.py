"""What the state on the first morning brings into the model: stocks, cargo under way, and shuttles at sea."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from opt.chain.model.fleet import home_of
from opt.chain.model.labels import Key
from scenarios.chain.schema import Chain
from scenarios.chain.state import Cargo, State, Stock, Voyage
from scenarios.fields import spread

DUST = 1e-7  # tonnes that rounding has left in a tank


class Opening:
    """The state may name more entities than the chain has."""

    def __init__(self, chain: Chain, state: State) -> None:
        self.chain, self.state = chain, state
        tanks = chain.tanks.items()
        self.holding_co2 = sum(tank.holding_co2 * max(0.0, state.stocks[name].mass) for name, tank in tanks)

    @cached_property
    def voyages(self) -> list[Voyage]:
        """The shuttles under way, with the waits for a berth that can be foreseen."""
        calls: Counter[tuple[str, int]] = Counter()
        state, result = self.state, []
        # A ship that waits to drop its cargo has its delay on the leg after that.
        own = [
            voyage.put_off(state.delays.get(voyage.ship, 0) * bool(voyage.drops), reached=1)
            for voyage in state.voyages
            if voyage.ship in self.chain.ships
        ]
        for voyage in sorted(own, key=lambda voyage: voyage.drops[0].due if voyage.drops else 0):
            drops, waited = [], 0
            for index, drop in enumerate(voyage.drops):
                port = self.chain.port_of(drop.tank)
                berths = spread(self.chain.port(port).berths, self.chain.days)
                due = max(state.day, drop.due) if index == 0 else drop.due + waited
                day = due
                while day <= self.chain.days and calls[port, day] + 1 > berths[day - 1] + 1e-9:
                    day += 1
                calls[port, day] += 1
                waited += day - due
                drops.append(drop._replace(due=day))
            result.append(Voyage(voyage.ship, tuple(drops), voyage.back + waited))
        return result

    @cached_property
    def delays(self) -> dict[str, int]:
        """By ship, the days that the first leg to be planned will take more."""
        laden = {voyage.ship for voyage in self.state.voyages if voyage.drops}
        return {ship: days for ship, days in self.state.delays.items() if ship in self.chain.ships.keys() - laden}

    def free_days(self) -> dict[str, int]:
        """The first day on which each shuttle can load."""
        back = {voyage.ship: voyage.back for voyage in self.voyages}
        return {
            name: max(self.state.day, ship.available, back.get(name, 0)) for name, ship in self.chain.shuttles.items()
        }

    def given(self, groups: dict[str, list[str]]) -> Iterator[tuple[Key, int, float]]:
        """What the state adds to rows of the model, each known by its series and its day."""
        state, free = self.state, self.free_days()
        yield ("cap",), self.chain.days, state.covered_co2 + self.holding_co2 * self.chain.policy.covered("storage")
        for tank, day, mass, carbon, *_ in self.landings:
            yield from ((("mass", tank), day, mass), (("carbon", tank), day, carbon))
        drops = (drop for voyage in self.voyages for drop in voyage.drops)
        yield from ((("berths", self.chain.port_of(drop.tank)), drop.due, 1.0) for drop in drops)
        for group, ships in groups.items():
            yield from ((("at home", *home_of(group, ship in self.delays)), free[ship], 1.0) for ship in ships)
        for name in state.over_limit.keys() & self.chain.markets.keys():
            periods = self.chain.averaging_periods(self.chain.markets[name])
            last = max(day for day, period in enumerate(periods, 1) if period == periods[state.day - 1])
            yield ("ci limit", name), last, state.over_limit[name]

    @cached_property
    def landings(self) -> list[Cargo]:
        """All that enters a tank whatever is planned. A stock enters on the first day, after that morning's loss."""
        first, found = self.state.day, []
        for name, tank in self.chain.tanks.items():
            mass, carbon = self.state.stocks[name]
            if mass > DUST and tank.room:
                aged = Stock(min(mass, tank.room) * (1 - tank.loss), carbon + tank.holding_co2 * mass)
                found.append(Cargo(name, first, *aged))
        found += [one._replace(due=max(one.due, first)) for one in self.state.transit if one.tank in self.chain.tanks]
        return found + [drop for voyage in self.voyages for drop in voyage.drops]
