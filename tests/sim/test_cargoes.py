"""Products, ports, cargoes and options in the simulator. Each case's head works out its cost."""

from pathlib import Path

import pytest

import carbonwake
from tests.sim.paper import near, play

CASES = Path(__file__).parents[1] / "cases/cargoes"
COSTS = {
    "two-products": -291_000,
    "shallow-port": -291_500,
    "laycans": -138_000,
    "past-the-horizon": -59_000,
    "lease-or-hire": -154_000,
}
HEADER = "day,action,asset,option,to,amount\n"


def simulated(write, case, rows, *settings):
    return carbonwake.simulate(
        CASES / f"{case}.yaml", write(HEADER + rows.replace("; ", "\n"), "plan.csv"), set=settings
    )


def causes(result):
    return " / ".join(result.tables["deviations"].cause)


@pytest.mark.parametrize(("case", "cost"), [*COSTS.items(), ("coasters", -8_022_999.5)])
def test_a_known_plan_runs_as_written_at_its_cost(case, cost):
    result = carbonwake.simulate(CASES / f"{case}.yaml", CASES / f"{case}-plan.csv")
    assert (result.status, result.cost) == ("executed", pytest.approx(cost, abs=0.5))


METHANOL_AS_HVO = (
    "1,buy,methanol,,,1000; 1,load,coaster,,methanol-works,1000; 1,leg,coaster,eco,hvo-depot,; "
    "2,drop,coaster,,hvo-depot,1000; 6,sell,buses,,,1000"
)


def test_a_ship_with_carries_does_not_land_one_product_as_another(write):
    result = simulated(write, "two-products", METHANOL_AS_HVO)
    assert (result.status, result.sold, list(result.tables["calls"].action)) == ("deviated", 0, ["load"])


def test_a_ship_without_carries_does_and_the_result_says_how_much(write):
    plain = [f"ships.coaster.{key}=null" for key in ("carries", "cargo_material", "cleaning_cost")]
    result = simulated(write, "two-products", METHANOL_AS_HVO, *plain)
    assert result.summary["relabelled"] == 1000
    assert any("can bring product from" in warning for warning in result.warnings)


def test_a_leg_that_is_too_deep_is_sailed_and_recorded(write):
    rows = "1,buy,methanol,,,3000; 1,load,coaster,,works,3000; 1,leg,coaster,eco,river,"
    result = simulated(write, "shallow-port", rows)
    assert "max_cargo" in causes(result)
    assert list(result.tables["legs"].aboard) == [3000]


def test_a_ship_waits_for_the_window_and_lifts_the_nearest_amount_allowed(write):
    result = simulated(write, "laycans", "2,load,coaster,term-purchase,north,500")
    assert result.tables["calls"][["day", "amount"]].values.tolist() == [[3, 900]]


def test_a_cargo_is_lost_after_its_window_and_lifted_only_once(write):
    rows = "4,load,coaster,term-purchase,north,1000; 4,load,coaster,cheap-option,north,500; "
    rows += "5,load,coaster,cheap-option,north,500"
    result = simulated(write, "laycans", rows)
    assert list(result.tables["calls"].cargo) == ["cheap-option"]


def test_days_late_are_paid_on_lifting_and_a_missed_cargo_pays_its_price_alone():
    table = carbonwake.simulate(CASES / "laycans.yaml", CASES / "laycans-plan.csv").tables["cargoes"].set_index("cargo")
    assert table.penalties[table.penalties > 0].to_dict() == {"term-sale": 2 * 3000, "island-sale": 7000}


def test_an_option_costs_nothing_until_it_is_used(write):
    assert simulated(write, "lease-or-hire", "1,buy,methanol,,,0").costs["fixed"] == 8 * (3000 + 500)
    assert simulated(write, "lease-or-hire", "8,leg,spot,eco,town,").costs["fixed"] == 8 * (3000 + 500 + 2500)


@pytest.mark.parametrize(("average", "excess"), [("month", 20), ("quarter", 10), ("year", 0)])
def test_an_average_runs_over_its_calendar_period(average, excess):
    """The excess is 10 t CO2e on 28 February, -20 on 1 March and 10 on 1 April."""
    ci = [2, -1] + [0] * 30 + [2]
    chain = f"""
        start: 2027-02-28
        tanks: {{yard: {{capacity: 0}}}}
        supplies: {{well: {{tank: yard, ci: {ci}}}}}
        markets: {{town: {{tank: yard, demand: 10, ci_limit: 1, ci_average: {average}, excess_cost: 1}}}}
    """
    plan = ";".join(f"{day} buy well 10; {day} sell town 10" for day in (1, 2, 33))
    assert play(chain, plan, days=33).costs["excess"] == near(excess)


def test_a_links_delay_puts_off_only_what_is_under_way(write):
    chain = {
        "format": 1,
        "days": 6,
        "tanks": {"here": {"initial": 30}, "there": {}},
        "links": {"barge": {"from": "here", "to": "there", "days": 2}},
        "surprises": [{"day": 2, "link": "barge", "delay": 3}],
    }
    result = carbonwake.simulate(write(chain), write(HEADER + "1,move,barge,,,10\n3,move,barge,,,20\n", "plan.csv"))
    assert list(result.tanks.query("tank == 'there'").level) == [0, 0, 0, 0, 20, 30]


@pytest.mark.parametrize("command", ["simulate", "stress"])
def test_a_chain_with_no_tank_gets_its_report(command, tmp_path):
    flags = (
        {"runs": 3, "jobs": 1, "set": ["uncertainty=[{ship: coaster, sailing_sd: 0.3}]"]} if command == "stress" else {}
    )
    getattr(carbonwake, command)(CASES / "laycans.yaml", plan=CASES / "laycans-plan.csv", out=tmp_path, **flags)
    assert "Cargoes with windows" in (tmp_path / "report.html").read_text("utf-8")
