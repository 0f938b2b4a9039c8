"""Follows the plants that have start costs or least run lengths, from one day to the next."""

from collections.abc import Mapping

from scenarios.chain.state import LONG_AGO, PlantRun, State
from scenarios.fields import spread
from sim.chain.flows import Flow, FlowKey
from sim.chain.ledger import TOO_SHORT_A_REST, TOO_SHORT_A_RUN, Start
from sim.chain.world import World


class PlantRuns:
    """A plan that breaks `min_run` or `min_stop` is carried out all the same, and recorded."""

    def __init__(self, world: World, state: State, flows: Mapping[FlowKey, Flow]) -> None:
        self.world, self.flows, self.latest = world, flows, dict(state.plants)

    def record(self, done: Mapping[Flow, float]) -> None:
        for name, before in self.latest.items():
            mode = self._mode_run(name, done)
            if mode == before.mode:
                self.latest[name] = PlantRun(mode, min(before.since + 1, LONG_AGO))
                continue
            self.latest[name] = PlantRun(mode, 1)
            self._judge_change(name, before)
            if mode is not None:
                self.world.ledger.starts.append(Start(self.world.day, name, is_switch=before.mode is not None))

    def _mode_run(self, name: str, done: Mapping[Flow, float]) -> str | None:
        """A trace, as another solver may leave, is no run."""
        chain = self.world.chain
        for label, mode in chain.plants[name].modes.items():
            if done.get(self.flows["run", name, label, ""], 0.0) > min(chain.tolerance, mode.min / 2):
                return label
        return None

    def _judge_change(self, name: str, before: PlantRun) -> None:
        plant = self.world.chain.plants[name]
        if before.mode is None:
            if before.since < plant.min_stop:
                self.world.deviate(name, plant.min_stop, before.since, TOO_SHORT_A_REST)
        elif before.since < plant.min_run and self._can_run(name, before.mode):
            self.world.deviate(name, plant.min_run, before.since, f"{before.mode}: {TOO_SHORT_A_RUN}")

    def _can_run(self, name: str, label: str) -> bool:
        chain, row = self.world.chain, self.world.day - 1
        plant = chain.plants[name]
        most = min(spread(plant.capacity, chain.days)[row], spread(plant.modes[label].max, chain.days)[row])
        return most >= plant.modes[label].min
