"""What holds for the books of any chain. The generated ones have loops, tramps, plants and cargoes."""

import random

import pytest
import yaml

import carbonwake
from benchmarks.unlike_chains.generator import MEDIUM, generate
from carbonwake.output import csv_bytes
from coupling.chain.replay import replay
from scenarios.chain.schema import Chain
from sim.chain.tables import plan_table, tables

SEEDS = range(300_000, 300_024)


def booked(seed, days=(10, 35, 50)):
    return generate(seed, days, cargoes=seed % 4 == 0, booked=True)


def rank(audit):
    return bool(audit.broken_markets() or audit.broken_cargoes()), audit.cost


@pytest.mark.parametrize("seed", SEEDS)
def test_tonnes_balance_and_the_best_assignment_is_no_worse_than_first_in_first_out(seed):
    """The audit itself raises if the carbon in the books does not balance."""
    case = booked(seed)
    audit = replay(Chain.model_validate(case.scenario), case.plan)
    found, near = tables(audit, case.plan), {"rel": 1e-6, "abs": 1e-2}
    sheet = found["books"]
    assert list(sheet.opening + sheet.received - sheet.lost - sheet.withdrawn) == pytest.approx(
        list(sheet.closing), **near
    )
    closing = sheet[sheet.period == sheet.period.max()].groupby("tank").closing.sum()
    for tank, level in zip(audit.chain.tanks, audit.levels[-1], strict=True):
        assert closing.get(tank, 0.0) == pytest.approx(level, **near)
    assert found["consignments"].amount.sum() == pytest.approx(audit.sold, **near)
    (is_broken, cost), (fifo_is_broken, fifo_cost) = rank(audit), rank(audit.first_in_first_out())
    assert not is_broken
    assert fifo_is_broken or cost <= fifo_cost + 1e-6 * sum(map(abs, audit.costs.values()))


@pytest.mark.parametrize("seed", SEEDS[:12])
def test_no_grade_is_made_from_another(seed):
    """Every buyer would pay much for green. Once no source has it, none of it is sold or kept."""
    case = booked(seed)
    scenario = yaml.safe_load(yaml.safe_dump(case.scenario).replace("grade: green", "grade: blue"))
    for market in scenario["markets"].values():
        market |= {"accepts": ["green"], "uncovered_cost": 1e4}
    audit = replay(Chain.model_validate(scenario), case.plan)
    found = tables(audit, case.plan)
    assert "green" not in {*found["consignments"].grade, *found["books"].grade}
    for sales in audit.sales.values():
        assert sales.uncovered.sum() == pytest.approx(sales.sold.sum(), rel=1e-6, abs=1e-2)


@pytest.mark.parametrize("seed", SEEDS[:10])
def test_advancing_within_a_period_leaves_the_same_breaches(seed, write, tmp_path):
    case = booked(seed, MEDIUM)
    case.scenario["books"] = {"period": "quarter"}
    scenario, plan = write(case.scenario), write(csv_bytes(plan_table(case.plan)).decode(), "old.csv")
    day = random.Random(seed).randint(2, case.scenario["days"])
    whole = carbonwake.simulate(scenario, plan)
    carbonwake.advance(scenario, plan, day, tmp_path / "next", excel=seed % 5 == 0)
    rest = carbonwake.simulate(tmp_path / "next/scenario.yaml", tmp_path / "next/plan.csv")
    if whole.tables["books"].period.nunique() == 1:
        assert rest.summary["uncovered"] == pytest.approx(whole.summary["uncovered"], rel=1e-5, abs=1e-2)
    last = whole.tables["books"].period.max()
    sheets = (one.tables["books"] for one in (whole, rest))
    closing = [sheet.closing[sheet.period == last].sum() for sheet in sheets]
    assert closing[1] == pytest.approx(closing[0], rel=1e-6, abs=1e-2)
    assert rest.status != "breached" or whole.status == "breached"
