"""Every command's report can be drawn, whichever optional keys a scenario leaves out.

Drawing is slow, so the keys are left out in two halves. With CARBONWAKE_THOROUGH=1, each is also left out alone.
"""

import os
import re

import pytest

import carbonwake
from carbonwake.kinds import KINDS, schema_of
from carbonwake.report.page import render
from scenarios.job import STRICT
from scenarios.shapes import Shape
from tests.report import sparse

OPTIONAL = {kind: list(sparse.optional_keys(Shape(schema_of(kind)))) for kind in KINDS}
VARIED = {"chain": "tanks.*.holding_cost", "network": "offers.*.price", "sourcing": "demand", "green-budget": "budget"}
QUICKLY = {"chain": {"method": "decomposition", "gap": 0.5}}  # any plan will do for drawing
PLANS = {"chain": "plan", "sourcing": "orders"}


def omissions(kind):
    """By name. A half has no section in it, since that would take the keys of the other half along."""
    paths = OPTIONAL[kind]
    sections = {path[:length] for path in paths for length in range(1, len(path))}
    leaves = [path for path in paths if path not in sections]
    found = {"one half": leaves[::2], "other half": leaves[1::2]}
    if os.environ.get("CARBONWAKE_THOROUGH"):
        found |= {"none": [], "both halves": leaves, "all": paths} | {".".join(path): [path] for path in paths}
    return found


def results(kind, path, write):
    """Of every command that has a report and applies to the scenario."""
    flags = {"jobs": 1, **QUICKLY.get(kind, {})}
    yield carbonwake.check(path)
    yield (ran := carbonwake.run(path, **flags))
    yield carbonwake.sweep(path, f"{VARIED[kind]}=90,100", **flags)
    yield carbonwake.front(path, 2, **flags)
    yield carbonwake.compare(path, write(f"extends: {path.name}\nname: Again"), **flags)
    if kind in PLANS:
        plan = write(ran.tables[PLANS[kind]].to_csv(index=False), "plan.csv")
        yield carbonwake.simulate(path, plan)
        if KINDS[kind].stress and "uncertainty:" in path.read_text("utf-8"):
            yield carbonwake.stress(path, plan=plan, runs=4, jobs=1)


@pytest.mark.parametrize("kind", KINDS)
def test_the_full_scenarios_have_every_optional_key(kind):
    document, shape = sparse.full(kind), Shape(schema_of(kind))
    missing = [path for path in OPTIONAL[kind] if not any(sparse.holders(document, shape, path))]
    assert missing == [("policy", "offset_price")] * ("policy" in document)  # it cannot stand beside trade_price


@pytest.mark.parametrize(("kind", "left_out"), [(kind, name) for kind in KINDS for name in omissions(kind)])
def test_every_report_is_drawn_with_no_blank_figure(kind, left_out, write, monkeypatch):
    monkeypatch.delenv(STRICT)  # a result must be drawn even with a warning of a false bound
    path = write(sparse.without(sparse.full(kind), omissions(kind)[left_out]))
    for result in results(kind, path, write):
        text = re.sub(r"<(script|style)>.*?</\1>|<[^>]*>", " ", render(result), flags=re.DOTALL)
        assert re.findall(r".{0,40}\b(?:nan|inf)\b.{0,40}", text) == [], result.command


def test_a_stress_test_of_a_market_with_no_limit_writes_its_report(cli, tmp_path):
    ran = cli("stress", sparse.CASES / "stress-without-limits.yaml", "--runs", 10, "--out", tmp_path)
    assert (ran.status, ran.stderr) == (0, "")
    assert "CI at m" in (tmp_path / "report.html").read_text("utf-8")
