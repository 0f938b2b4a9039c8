"""The reference cases, and small networks to change."""

import json
from pathlib import Path

import pytest
import yaml

from coupling.network.run import run
from scenarios import bundled
from scenarios.job import Clock, Options
from scenarios.network.schema import Network

CASES = Path(__file__).parent / "cases"
ANSWERS = json.loads((CASES / "answers.json").read_text("utf-8"))


def source(name):
    return bundled.examples().get(name, CASES / f"{name}.yaml")


def document(name):
    return yaml.safe_load(source(name).read_text("utf-8"))


def close(expected):
    return pytest.approx(expected, rel=1e-5, abs=1e-3)


def small(**changes):
    """One site turns 2 t of ore into a tonne of metal, and sells 100 t. Maps among the changes are merged."""
    network = {
        "format": 1,
        "kind": "network",
        "name": "Small",
        "materials": {"ore": {}, "metal": {}},
        "sites": {"works": {}},
        "suppliers": {"mine": {}},
        "markets": {"town": {}},
        "lines": {"furnace": {"site": "works", "hours": 1000}},
        "recipes": {"smelt": {"line": "furnace", "product": "metal", "rate": 1, "inputs": {"ore": 2}}},
        "offers": [{"supplier": "mine", "material": "ore", "price": 10, "co2": 1}],
        "demand": [{"market": "town", "material": "metal", "quantity": 100}],
        "lanes": [{"from": "mine", "to": "works"}, {"from": "works", "to": "town"}],
    }
    return merged(network, changes)


def merged(base, top):
    if not (isinstance(base, dict) and isinstance(top, dict)):
        return top
    return base | {key: merged(base.get(key), value) for key, value in top.items()}


def scenario(keys):
    return Network.model_validate(keys, context=keys)


def solved(keys, minimize="cost"):
    return run(scenario(keys), Options(minimize=minimize), Clock())


def oddly_named(folder):
    """The file of the expansion case, with names that HTML, Jinja or matplotlib might take for code."""
    names = {"greenfield": "<script>alert(1)</script>", "west": "$x_1$ & $\\bad{", "coating": "東京 </svg>"}
    names |= {"lake_unit": "_hidden", "east_buyers": "{{ 7*7 }} " + "long" * 30}
    text = json.dumps(document("expansion"))
    for name, odd in names.items():
        text = text.replace(json.dumps(name), json.dumps(odd))
    (folder / "network.yaml").write_text(text, "utf-8")
    return folder / "network.yaml"
