"""A chain whose every answer can be worked out on paper.

A town buys 100 t. Coal costs 10 and emits 2; gas, at most 50 t, costs 20 and emits 1; wind, at most 30 t, costs 50.
So gas avoids 50 t CO2e at 10 a tonne, and wind another 60 t at 20 a tonne.
"""

import yaml

THREE_SOURCES = {
    "format": 1,
    "name": "Three sources",
    "days": 1,
    "tanks": {"hub": {"capacity": 0}},
    "supplies": {
        "coal": {"tank": "hub", "price": 10, "ci": 2},
        "gas": {"tank": "hub", "price": 20, "ci": 1, "rate": 50},
        "wind": {"tank": "hub", "price": 50, "rate": 30},
    },
    "markets": {"town": {"tank": "hub", "demand": 100, "shortage_cost": 1000}},
}
# The same, but the 100 t must be in store at the end, so that a cap below 90 t CO2e cannot be met.
MUST_FILL = THREE_SOURCES | {"tanks": {"hub": {"capacity": 100, "final": 100}}, "markets": {}}
ODD_GRID = {"markets.town.shortage_cost": [15, 1000], "name": ["<b>東京", "long" * 20], "policy.cap": [None, 120]}


def saved(folder):
    path = folder / "three-sources.yaml"
    path.write_text(yaml.safe_dump(THREE_SOURCES), "utf-8")
    return path
