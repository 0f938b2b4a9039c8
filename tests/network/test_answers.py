"""Every optimum, capped run and policy run of the reference cases."""

import pandas as pd
import pytest

import carbonwake
from tests.network.networks import ANSWERS, close, source

OBJECTIVES = ("cost", "co2", "lead_time")


def rows(key):
    return [(name, row) for name, case in ANSWERS["cases"].items() for row in case[key]]


def objectives(figures):
    return {name: figures[name] for name in OBJECTIVES}


@pytest.mark.parametrize("minimize", OBJECTIVES)
@pytest.mark.parametrize("name", ANSWERS["cases"])
def test_an_optimum_has_the_reference_figures_plan_and_footprints(name, minimize):
    answer, result = ANSWERS["cases"][name]["minimize"][minimize], carbonwake.run(source(name), minimize=minimize)
    assert (result.status, result.built, result.warnings) == ("optimal", answer["built"], [])
    assert objectives(result.summary) == pytest.approx(objectives(answer), rel=1e-6)
    assert (result.bound, result.margin) == (pytest.approx(answer[minimize], rel=1e-6), -result.cost)
    for key in ("costs", "emissions", "emissions_by_region"):
        assert result.summary[key] == close(answer[key])
    assert dict(zip(result.production["recipe"], result.production["quantity"], strict=True)) == close(
        answer["production"]
    )
    added = {f"{row.type} {row.name}": row.added for row in result.capacity.itertuples() if row.added}
    assert added == close(answer["expanded"])
    expected = pd.DataFrame(answer["footprints"])
    pd.testing.assert_frame_equal(result.footprints.drop(columns="region"), expected, check_dtype=False, atol=1e-4)
    assert result.footprints["co2"].sum() == pytest.approx(result.co2, rel=1e-9)


@pytest.mark.parametrize(("name", "answer"), rows("least_cost_with_co2_at_most"))
def test_a_hard_cap_gives_the_reference_plan(name, answer):
    cap = {"policy": {"cap": answer["limit"]}}
    if answer.get("infeasible"):
        with pytest.raises(carbonwake.NoPlanError, match="infeasible"):
            carbonwake.run(source(name), set=cap)
    else:
        assert objectives(carbonwake.run(source(name), set=cap).summary) == pytest.approx(objectives(answer), rel=1e-6)


@pytest.mark.parametrize(("name", "answer"), rows("policies"))
def test_a_carbon_price_gives_the_reference_plan(name, answer):
    result = carbonwake.run(source(name), set={"policy": answer["policy"]})
    assert objectives(result.summary) == pytest.approx(objectives(answer), rel=1e-6)
    assert result.costs["carbon"] == close(answer["carbon"])


@pytest.mark.parametrize(("name", "answer"), rows("fronts"))
def test_a_front_has_the_reference_rows(name, answer):
    result = carbonwake.front(source(name), answer["points"], objectives=answer["objectives"], jobs=1)
    assert (result.status, result.warnings) == ("optimal", [])
    assert result.front.to_dict("records") == [pytest.approx(row, rel=1e-6) for row in answer["rows"]]
    totals = result.front_breakdown.pivot_table("value", "point", "measure", "sum")
    for measure in {"cost", "co2"} & set(answer["objectives"]):
        assert totals[measure].tolist() == pytest.approx(result.front[measure].tolist())
