"""The plan in force as the optimizer may resume it."""

from dataclasses import replace

from scenarios.chain.plan import SECTION_OF, Plan, ships_rows
from scenarios.chain.schema import Chain
from scenarios.chain.state import State, Stock
from scenarios.fields import Frozen
from sim.chain.executed import executed_steps
from sim.chain.simulator import execute


def resumable(chain: Chain, state: State, previous: Plan) -> Plan:
    """A call is put off where its ship is late or its berth taken. Other rows stay as they are.

    No ship waits for cargo or for room, since new flows may provide those in time.
    """
    calls = ships_rows(previous)
    plenty = sum(step.amount for step in calls)
    boundless = {"capacity": None, "minimum": 0.0, "loss": 0.0}
    tanks = Frozen({name: tank.model_copy(update=boundless) for name, tank in chain.tanks.items()})
    full = replace(state, stocks={name: Stock(plenty, 0.0) for name in state.stocks})
    _, ledger = execute(chain.model_copy(update={"tanks": tanks}), calls, full)
    others = (step for step in previous if SECTION_OF[step.action] != "ships")
    return (*ships_rows(executed_steps(ledger, state.day)), *others)
