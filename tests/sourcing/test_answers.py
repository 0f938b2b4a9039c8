"""Known optima. The rows that take seconds are checked by `benchmarks.sourcing`."""

import json
from pathlib import Path

import pytest

import carbonwake

CASES = Path(__file__).parent / "cases"
ROWS = json.loads((CASES / "answers.json").read_text())
PUBLISHED = Path(__file__).parents[3] / "shared/cases/sourcing/wagner-whitin.yaml"


def source(case):
    return CASES / case if case.endswith(".yaml") else case


def is_slow(row):
    return row["set"] in (["policy.cap=10000"], ["policy.cap=1000"], ["policy.cap=0.5"], ["policy.tax=700"])


@pytest.mark.parametrize("row", [row for row in ROWS if not is_slow(row)], ids=lambda row: f"{row['case']}{row['set']}")
def test_a_known_optimum_is_found(row):
    if row.get("infeasible"):
        with pytest.raises(carbonwake.NoPlanError, match="no feasible plan"):
            carbonwake.run(source(row["case"]), set=row["set"])
        return
    result = carbonwake.run(source(row["case"]), set=row["set"], minimize=row["minimize"], time_limit=600)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(row["cost"], rel=1e-6)
    assert "co2" not in row or result.co2 == pytest.approx(row["co2"], rel=1e-5)


@pytest.mark.skipif(not PUBLISHED.exists(), reason="the published example is not part of the project")
def test_wagner_and_whitins_example_costs_864():
    assert carbonwake.run(PUBLISHED).cost == 864


@pytest.mark.parametrize(("case", "least"), [("produce", 2570.948409), ("dairy", 833.5), ("containers", 17282)])
def test_full_load_is_within_one_percent(case, least):
    result = carbonwake.run(CASES / f"{case}.yaml", method="full-load")
    assert result.bound < least <= result.cost * (1 + 1e-9) <= 1.01 * least
    assert result.status == "feasible"


def test_a_rising_tax_moves_biomass_from_rail_to_barge_to_truck():
    result = carbonwake.sweep("biomass", "policy.tax=0,50,75,150,200", jobs=1)
    modes = [max(plan.tonnes_by_mode, key=plan.tonnes_by_mode.get) for plan in result.plans]
    assert modes == ["rail", "rail", "barge", "barge", "truck"]


def test_decay_turns_a_few_plain_deliveries_into_seven_chilled_ones():
    fresh, rotting = (carbonwake.run(CASES / "produce.yaml", set={"product.decay": d}).orders for d in (0, 0.15))
    assert list(fresh["supplier"]) in (["wholesale"] * 3, ["wholesale"] * 4)  # these cost the same
    assert list(rotting["supplier"]) == ["chilled"] * 7


def test_a_longer_shelf_life_means_fewer_deliveries():
    runs = [carbonwake.run(CASES / "dairy.yaml", set={"product.shelf_life": life}) for life in (1, 2, 3, 5, 8)]
    assert [run.deliveries for run in runs] == [10, 5, 4, 3, 2]
