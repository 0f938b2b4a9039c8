"""The key reference, the limits and the editors' schemas agree with the code."""

import json
import re
from pathlib import Path
from pkgutil import resolve_name

import jsonschema
import pytest
import yaml

from carbonwake.editor_schemas import editor_schema
from carbonwake.kinds import KINDS, schema_of
from scenarios.bundled import examples
from scenarios.reader import load
from scenarios.shapes import Shape

DOCS = Path(__file__).parents[2] / "docs"
REFERENCE = DOCS / "reference"
SHARED = {"format", "kind", "name", "tax", "cap", "trade_price", "offset_price"}  # these stand once, in chain.md
ALSO = {"chain": ["surprises.md"]}


def records(shape, path=()):
    """Each record of a schema, by its path without the names."""
    if shape.record:
        yield path, shape
    for key, part in shape.keys.items():
        yield from records(part.row or part, (*path, key))


def key_table(text):
    """Key: default, from the rows of the first table."""
    rows = [
        [cell.strip() for cell in row.split("|")[1:-1]] for row in re.search(r"(^\|.*\n)+", text, re.M)[0].splitlines()
    ]
    return {key: (row[-1], mark == " ~") for row in rows[2:] for key, mark in re.findall(r"`(\w+)`( ~)?", row[0])}


@pytest.mark.parametrize("kind", KINDS)
def test_a_kinds_page_names_every_key(kind):
    pages = [REFERENCE / name for name in (f"{kind}.md", *ALSO.get(kind, ()))]
    text = "".join(page.read_text("utf-8") for page in pages)
    written = set(re.findall(r"\w+", " ".join(re.findall(r"```.*?```|`[^`\n]+`|\*\*.*?\*\*", text, re.S))))
    keys = {key for _, record in records(Shape(schema_of(kind))) for key in record.keys}
    assert keys - written - SHARED == set()


def test_the_chains_tables_have_exactly_its_keys_with_their_defaults_and_daily_marks():
    text = (REFERENCE / "chain.md").read_text("utf-8")
    for path, record in records(Shape(schema_of("chain"))):
        if path in (("surprises",), ("uncertainty",)):
            continue
        expected = {}
        for name, field in record.record.model_fields.items():
            key, default = field.alias or name, field.default
            shown = f"{default:g}" if type(default) is float else str(default).lower()
            shown = shown if isinstance(default, str | int | float) else ""
            expected[key] = ("required" if field.is_required() else shown, bool(record.keys[key].each))
        heading = f"# `{'.'.join(path)}`\n" if path else "# The top level\n"
        heading = "# Contracts\n" if path[-1:] == ("contract",) else heading
        assert key_table(text.split(heading)[1]) == expected, heading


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
        ("runs in a", "carbonwake.stress_test:MOST_RUNS"),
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
        ("tanks: {a: {capasity: 1}}", False),
        ("tanks: {a: {capacity: -1}}", False),
        ("tanks: {a: {capacity: {table: d.csv}}}", False),
    ],
)
def test_an_editor_knows_tables_and_catches_slips(text, valid):
    assert (editor_faults("chain", text) == []) == valid
