"""The most that a plant mode could run on a day, for modes that need a switch but state no `max`."""

import math

from scenarios.chain.layout import tank_depths
from scenarios.chain.schema import Chain, Mode, Plant
from scenarios.errors import InputError
from scenarios.fields import pick_from


class Ceilings:
    """Bounds on the tonnes that can pass through each tank in a day, seen from upstream and from downstream."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self.modes = [(plant, mode) for plant in chain.plants.values() for mode in plant.modes.values()]
        self.supply: dict[str, float] = {}
        self.outlet: dict[str, float] = {}
        order = list(tank_depths(chain))
        for tank in order:
            self.supply[tank] = self._most_supplied(tank)
        for tank in reversed(order):
            self.outlet[tank] = self._most_taken(tank)

    def of(self, plant_name: str, label: str) -> float:
        plant = self.chain.plants[plant_name]
        most = self._units(plant, plant.modes[label])
        if math.isinf(most):
            raise InputError(
                f"plants.{plant_name}.modes.{label}: nothing limits this mode, so it cannot be switched on and off; "
                "give it a max, or the plant a capacity"
            )
        return most

    def into_tank(self, name: str) -> float:
        return self._finite(
            min(self.supply[name], self.outlet[name]), f"tanks.{name}", "a capacity, and its links a max"
        )

    def over_link(self, name: str) -> float:
        link = self.chain.links[name]
        most = min(pick_from(link.max, max), self.supply[link.origin], self.outlet[link.to])
        return self._finite(most, f"links.{name}", "a max")

    @staticmethod
    def _finite(most: float, key: str, remedy: str) -> float:
        if math.isinf(most):
            raise InputError(f"{key}: nothing limits this option, so a model cannot switch it off; give it {remedy}")
        return most

    def _units(self, plant: Plant, mode: Mode) -> float:
        limits = [pick_from(mode.max, max), pick_from(plant.capacity, max)]
        limits += [self.supply.get(tank, math.inf) / tonnes for tank, tonnes in mode.inputs.items() if tonnes]
        limits += [self.outlet.get(tank, math.inf) / tonnes for tank, tonnes in mode.outputs.items() if tonnes]
        return min(limits)

    def _most_supplied(self, name: str) -> float:
        chain, tank = self.chain, self.chain.tanks[name]
        daily = sum(pick_from(supply.rate, max) for supply in chain.supplies.values() if supply.tank == name)
        daily += sum(
            self._units(plant, mode) * mode.outputs[name] for plant, mode in self.modes if mode.outputs.get(name)
        )
        daily += sum(self.supply[road.origin] for road in chain.roads if road.to == name)
        daily += sum(ship.capacity for ship in chain.ships.values() if name in ship.dropping_tanks)
        for link in (link for link in chain.links.values() if link.to == name):
            daily += min(pick_from(link.max, max), self.supply.get(link.origin, math.inf))
        arrivals = sum(row.amount for row in chain.arrivals if row.tank == name)
        return min(tank.room, tank.initial + daily * (chain.days - 1)) + daily + arrivals

    def _most_taken(self, name: str) -> float:
        chain = self.chain
        daily = sum(pick_from(market.demand, max) for market in chain.markets.values() if market.tank == name)
        daily += sum(
            self._units(plant, mode) * mode.inputs[name] for plant, mode in self.modes if mode.inputs.get(name)
        )
        daily += sum(self.outlet[road.to] for road in chain.roads if road.origin == name)
        daily += sum(ship.capacity for ship in chain.ships.values() if name in ship.loading_tanks)
        for link in (link for link in chain.links.values() if link.origin == name):
            daily += min(pick_from(link.max, max), self.outlet.get(link.to, math.inf))
        return chain.tanks[name].room + daily
