"""Counts the tonnes under each contract, and stops its flow at the contract's max."""

from collections.abc import Mapping

from scenarios.chain.contracts import contracts
from scenarios.chain.schema import Chain
from scenarios.chain.state import State
from sim.chain.flows import Flow, FlowKey


class Quotas:
    """What is left of a period's max becomes the flow's limit for the day, so every rule on limits applies to it."""

    def __init__(self, chain: Chain, state: State, flows: Mapping[FlowKey, Flow]) -> None:
        self.terms, self.counted = contracts(chain), dict(state.contracted)
        self.flows = {key: flows[(*key, "", "")] for key in self.terms}
        self._limits = {key: list(flow.most) for key, flow in self.flows.items()}
        self._limit_names = {key: flow.limit_name for key, flow in self.flows.items()}
        for key, flow in self.flows.items():
            flow.most = self._limits[key]

    def limit_flows(self, day: int) -> None:
        for key, flow in self.flows.items():
            flow.limit_name, period = self._limit_names[key], self.terms[key].period_on(day)
            if period and (left := max(0.0, period.max - self.counted[key])) < flow.most[day - 1]:
                self._limits[key][day - 1], flow.limit_name = left, "contract's max"

    def count(self, done: Mapping[Flow, float], day: int) -> None:
        for key, flow in self.flows.items():
            if period := self.terms[key].period_on(day):
                is_over = day == period.last < len(flow.most)
                self.counted[key] = 0.0 if is_over else self.counted[key] + done.get(flow, 0.0)
