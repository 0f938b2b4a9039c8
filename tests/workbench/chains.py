"""Small chains whose figures can be worked out by hand, and workspaces on them."""

import yaml

from carbonwake.workbench.state.folder import Folder
from carbonwake.workbench.state.source import Source
from carbonwake.workbench.state.store import plan_bytes
from carbonwake.workbench.state.workspace import Workspace
from scenarios.chain.plan import Step

ODD_NAMES = "<img src=x>", "=1+1", 'a\'b "c" `${x}` {{1}} </script>'


def ferry(ship="aurora", port="terminal", market="town"):
    """The town takes 100 t a day, and its stock lasts 10 of the 20 days. A passage takes 2 days and costs 200."""
    return {
        "format": 1,
        "name": f"Synthetic ferry to {port}",
        "start": "2027-03-01",
        "days": 20,
        "tanks": {
            "works": {"material": "ammonia", "capacity": 0},
            port: {"material": "ammonia", "capacity": 3000, "initial": 1000, "initial_ci": 0.5, "holding_cost": 0.1},
        },
        "supplies": {"plant": {"tank": "works", "ci": 0.5, "price": 4}},
        "ships": {
            ship: {
                "home": "works",
                "capacity": 1000,
                "routes": [[port]],
                "day_cost": 100,
                "speeds": {"eco": {"knots": 10}, "full": {"knots": 20, "laden_cost": 5}},
            }
        },
        "sea_distances": [{"from": "works", "to": port, "miles": 480}],
        "markets": {market: {"tank": port, "demand": 100, "price": 10, "shortage_cost": 5, "ci_limit": 1}},
        "uncertainty": [{"ship": "*", "sailing_sd": 0.3}],
    }


def ferry_plan(ship="aurora", port="terminal", market="town"):
    """Loads on day 9 and lands just in time. Stocks add up to 2 x 4,500 tonne-days."""
    voyage = [(9, "buy", "plant", "", "", 1000.0), (9, "sail", ship, "eco", port, 1000.0)]
    return [*voyage, *((day, "sell", market, "", "", 100.0) for day in range(1, 21))]


FERRY_PROFIT = 2000 * 10 - 1000 * 4 - 4 * 100 - 0.1 * 9000

TRAMP = {
    "format": 1,
    "days": 30,
    "tanks": {"a": {"initial": 9000}, "b": {}, "c": {}},
    "ships": {
        "rover": {
            "at": "a",
            "capacity": 1000,
            "loads_at": ["a"],
            "drops_at": ["b", "c"],
            "speeds": {"eco": {"knots": 10}, "full": {"knots": 20}},
        }
    },
    "sea_distances": [
        {"from": "a", "to": "b", "miles": 480},
        {"from": "a", "to": "c", "miles": 960},
        {"from": "b", "to": "c", "miles": 480},
    ],
}
TRAMP_PLAN = [
    (2, "load", "rover", "", "a", 1000.0),
    (2, "leg", "rover", "eco", "b", 0.0),
    (4, "drop", "rover", "", "b", 1000.0),
    (4, "leg", "rover", "eco", "a", 0.0),
    (7, "load", "rover", "", "a", 1000.0),
    (7, "leg", "rover", "eco", "c", 0.0),
    (11, "drop", "rover", "", "c", 1000.0),
]


def saved(folder, scenario, plan=None):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "chain.yaml").write_text(yaml.safe_dump(scenario, sort_keys=False), "utf-8")
    if plan is None:
        return [folder / "chain.yaml"]
    (folder / "plan.csv").write_bytes(plan_bytes(tuple(map(Step._make, plan))))
    return [folder / "chain.yaml", folder / "plan.csv"]


def opened(folder, scenario="chain.yaml", plan="plan.csv"):
    """As after a restart, if it has been open before."""
    plan_file = folder / plan if (folder / plan).exists() else None
    return Workspace(Source(Folder(folder), folder / scenario, plan_file=plan_file))


def workspace(folder, scenario=None, plan=None):
    saved(folder, *((ferry(), ferry_plan()) if scenario is None else (scenario, plan)))
    return opened(folder)
