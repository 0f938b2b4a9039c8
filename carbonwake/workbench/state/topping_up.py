"""Buys what a moved voyage lacks. Otherwise a few tonnes that were lost in storage would keep it in port for good."""

from collections import defaultdict

from carbonwake.result import Result
from carbonwake.workbench.state.voyages import Call, Voyage, calls_of
from scenarios.chain.plan import Plan, Step
from scenarios.chain.schema import Chain
from scenarios.fields import spread


def missed_load(chain: Chain, voyage: Voyage, simulated: Result) -> Call | None:
    """Its first load at a tank that the simulator could not make on the day."""
    calls = simulated.tables["calls"]
    made = set(
        calls.loc[(calls["ship"] == voyage.ship) & (calls["action"] == "load"), ["day", "tank"]].itertuples(index=False)
    )
    loads = (call for call in calls_of(chain, voyage) if call.stop.action == "load" and call.stop.tank)
    return next((call for call in loads if (call.day, call.stop.tank) not in made), None)


def purchases_for(chain: Chain, plan: Plan, load: Call, simulated: Result) -> Plan:
    """As late as the supplies' rates allow. None if they cannot make up all that the tank lacks."""
    tank, levels = load.stop.tank, simulated.tables["tanks"]
    lacking = load.tonnes - levels.loc[(levels["day"] == load.day) & (levels["tank"] == tank), "level"].sum()
    bought: dict[tuple[str, int], float] = defaultdict(float)
    for row in (row for row in plan if row.action == "buy" and chain.supplies[row.asset].tank == tank):
        bought[row.asset, row.day] += row.amount
    # Which of several sources to begin with is the planner's choice, not ours.
    own = [name for name, supply in chain.supplies.items() if supply.tank == tank]
    names = own if len(own) == 1 else sorted({name for name, _ in bought})
    rates, rows = {name: spread(chain.supplies[name].rate, chain.days) for name in names}, []
    for day, name in ((day, name) for day in range(load.day, 0, -1) for name in names):
        arriving = (1 - chain.tanks[tank].loss) ** (load.day - day)  # the share that is left on the day of the load
        spare = rates[name][day - 1] - bought[name, day]
        if lacking > chain.tolerance and spare * arriving > chain.tolerance:
            rows.append(Step(day, "buy", name, "", "", float(min(spare, lacking / arriving))))
            lacking -= rows[-1].amount * arriving
    return tuple(rows) if lacking <= chain.tolerance else ()
