"""The reference of keys and flags, the limits and the editors' schemas agree with the code."""

import json
import re
from pathlib import Path
from pkgutil import resolve_name

import jsonschema
import pytest
import yaml

import carbonwake
from carbonwake.editor_schemas import editor_schema
from carbonwake.kinds import KINDS, schema_of
from docs.generator.flags import flag_rows
from docs.generator.keys import default, descriptions, schema_keys, takes
from docs.generator.pages import MARKED, refreshed
from scenarios.bundled import examples
from scenarios.reader import load
from tests.release import offers

DOCS = Path(__file__).parents[2] / "docs"
REFERENCE = DOCS / "reference"


@pytest.mark.parametrize("kind", KINDS)
def test_each_key_has_one_description_and_each_description_a_key(kind):
    rows = descriptions(kind)
    described = [(section, key) for row in rows for section in row.sections for key in row.keys if row.meaning]
    assert sorted(described) == sorted(schema_keys(kind)), "edit docs/generator/descriptions.yaml"


@pytest.mark.parametrize("page", sorted(REFERENCE.glob("*.md")), ids=lambda page: page.name)
def test_a_pages_generated_tables_are_current(page):
    text = page.read_text("utf-8")
    assert refreshed(text) == text, "run: make reference"


def test_every_generated_table_stands_on_a_page():
    text = "".join(page.read_text("utf-8") for page in REFERENCE.glob("*.md"))
    marks = {found["mark"] for found in MARKED.finditer(text)}
    assert {"commands", "flags"} <= marks
    for kind in KINDS:
        for row in descriptions(kind):
            assert marks & {f"keys:{kind}", *(f"keys:{kind}:{section}" for section in row.sections)}, row


@pytest.mark.parametrize(
    ("section", "key", "shown"),
    [
        ("supplies", "price", ("money/t, daily, signed", "0")),
        ("supplies", "rate", ("t/day, daily", "")),
        ("markets", "ci_average", ("`day`, `month`, `quarter`, `year`, `horizon`", "`day`")),
        ("plants", "one_mode_per_day", ("true/false", "false")),
        ("links", "from", ("text", "required")),
    ],
)
def test_a_keys_type_and_default_come_from_the_schema(section, key, shown):
    found = schema_keys("chain")[section, key]
    assert (takes(found), default(found)) == shown


def test_the_table_of_flags_has_every_flag():
    listed = {spelling.strip("`").split()[0] for spelling, *_ in flag_rows()[1:]}
    offered = {word for command, words in offers.commands().items() for word in words if command}
    assert listed == {word for word in offered if word.startswith("--")}


@pytest.mark.parametrize("key", ["steerable_gap", "unavoidable_penalties", "doubt", "stages", "backstops"])
def test_a_run_writes_what_the_manual_says_about_its_search(key, summary):
    assert key in summary


def test_the_manual_names_every_key_of_a_chains_summary(summary):
    named = re.findall(r"`(\w+)`", (REFERENCE / "outputs.md").read_text("utf-8"))
    assert set(summary) - set(named) == set()


@pytest.fixture(scope="module")
def summary():
    return carbonwake.run("blend", jobs=1).summary


@pytest.mark.parametrize(
    ("row", "constant"),
    [
        ("a table", "scenarios.tables.grid:MOST_CELLS"),
        ("values in a scenario", "scenarios.document:MOST_VALUES"),
        ("entries in a map", "scenarios.document:MOST_ENTRIES"),
        ("YAML nesting", "scenarios.document:MOST_NESTING"),
        ("files that extend", "scenarios.reader:MOST_EXTENDS"),
        ("a chain's days", "scenarios.chain.schema:MOST_DAYS"),
        ("a chain's entities", "scenarios.chain.size:MOST_ENTITIES"),
        ("entities x days", "scenarios.chain.size:MOST_ENTITY_DAYS"),
        ("sea distances", "scenarios.chain.sea:MOST_WORKED_OUT"),
        ("points in a", "carbonwake.studies.vary:MOST_POINTS"),
        ("solves in a", "carbonwake.studies.front:MOST_SOLVES"),
        ("runs in a", "carbonwake.risk_flags:MOST_RUNS"),
        ("scenarios in a", "carbonwake.studies.compare:MOST_SCENARIOS"),
    ],
)
def test_the_stated_limits_are_the_real_ones(row, constant):
    limits = (REFERENCE / "input.md").read_text("utf-8").split("## Limits")[1]
    assert f" {resolve_name(constant):,} " in re.search(rf"^\| {row}.*", limits, re.M)[0]


@pytest.mark.parametrize("kind", KINDS)
def test_the_editors_schema_is_current(kind):
    path = DOCS / "schemas" / f"{kind}.json"
    assert path.exists() and json.loads(path.read_text()) == json.loads(editor_schema(kind)), "run: make schemas"


def editor_faults(kind, text):
    document = json.loads(json.dumps(yaml.load(text, yaml.SafeLoader), default=str))
    return [
        error.message
        for error in jsonschema.Draft202012Validator(json.loads(editor_schema(kind))).iter_errors(document)
    ]


@pytest.mark.parametrize(
    "path", [path for path in examples().values() if path.stat().st_size < 20_000], ids=lambda p: p.stem
)
def test_an_editor_accepts_each_example(path):
    text = re.sub(r"\b(\d+)e(-\d+)", r"\1.0e\2", path.read_text("utf-8"))  # editors read YAML 1.2, and PyYAML 1.1
    assert editor_faults(load(path, (), schema_of).scenario.kind, text) == []


@pytest.mark.parametrize(
    ("text", "valid"),
    [
        ("tanks: {table: a.xlsx, sheet: tanks}\nroads: {table: roads.csv}", True),
        ("markets: {a: {demand: {table: d.csv, column: a}}, b: null}", True),
        ("markets: {a: {demand: {17: 400}}}", True),
        ("tanks: {a: {capasity: 1}}", False),
        ("tanks: {a: {capacity: -1}}", False),
        ("tanks: {a: {capacity: {table: d.csv}}}", False),
    ],
)
def test_an_editor_knows_tables_and_catches_slips(text, valid):
    assert (editor_faults("chain", text) == []) == valid


@pytest.mark.parametrize(("cargo", "ci_of_drops"), [(10, [2, 0]), (0, [2])])
def test_hold_co2_falls_on_the_cargo_aboard_or_else_on_the_next(write, cargo, ci_of_drops):
    ship = {"capacity": 10, "loads_at": ["hub"], "drops_at": ["hub", "port"], "at": "port"}
    ship |= {"cargo": cargo, "hold_co2": 20, "speeds": {"eco": {"knots": 10}}}
    chain = {"format": 1, "days": 3, "tanks": {"hub": {"initial": 10}, "port": {}}, "ships": {"rover": ship}}
    chain["sea_distances"] = [{"from": "hub", "to": "port", "miles": 100}]
    rows = "day,action,asset,option,to,amount\n" + "1,drop,rover,,port,10\n" * bool(cargo)
    rows += "1,leg,rover,eco,hub,\n2,load,rover,,hub,10\n2,leg,rover,eco,port,\n3,drop,rover,,port,10\n"
    drops = carbonwake.simulate(write(chain), write(rows, "plan.csv")).calls.query("action == 'drop'")
    assert list(drops["ci"]) == pytest.approx(ci_of_drops)
