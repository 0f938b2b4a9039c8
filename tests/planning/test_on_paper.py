"""Plans whose optimum can be worked out on paper, and what the planner says when there is none."""

import pytest

import carbonwake

METHODS = ["auto", "decomposition", "exact"]


def blending(days=1, **market):
    """Clean product at 30 and CI 0, dirty at 10 and CI 2: a limit of 0.5 needs three parts clean in four."""
    return {
        "format": 1,
        "days": days,
        "tanks": {"mix": {"capacity": 0}},
        "supplies": {"clean": {"tank": "mix", "price": 30}, "dirty": {"tank": "mix", "price": 10, "ci": 2}},
        "markets": {"town": {"tank": "mix", "demand": 100, "shortage_cost": 1000, "ci_limit": 0.5} | market},
    }


@pytest.mark.parametrize("method", METHODS)
def test_a_hard_limit_is_met_exactly_and_its_shadow_price_is_the_cost_of_switching(write, method):
    result = carbonwake.run(write(blending()), method=method)
    assert (result.status, result.compliant, result.cost) == ("optimal", True, pytest.approx(75 * 30 + 25 * 10))
    assert result.shadow_prices.shadow_price.tolist() == pytest.approx([(30 - 10) / 2])


def test_a_cheap_excess_is_paid_for_and_explained(write):
    result = carbonwake.run(write(blending(excess_cost=4)))
    assert (result.compliant, result.ok) == (False, True)
    assert (result.cost, result.excess_co2) == pytest.approx((100 * 10 + 150 * 4, 150))
    assert any("town passes its CI limit by 150 t CO2e" in warning for warning in result.warnings)


def test_a_shortage_names_the_limits_that_bound_it(write):
    result = carbonwake.run(write(blending()), set=["supplies.clean.rate=30"])
    assert result.shortage == pytest.approx(60)
    (line,) = (warning for warning in result.warnings if "60 t short" in warning)
    assert "the CI limit of town" in line
    assert "the supply rate of clean" in line


def test_least_co2_still_sells_what_the_cheapest_plan_sells(write):
    result = carbonwake.run(write(blending()), minimize="co2")
    assert (result.co2, result.shortage, result.cost) == pytest.approx((0, 0, 3000), abs=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_one_tank_cannot_give_its_clean_tonnes_to_one_market_and_its_dirty_ones_to_another(write, method):
    data = blending()
    data["markets"]["works"] = {"tank": "mix", "demand": 100, "shortage_cost": 1000}
    assert carbonwake.run(write(data), method=method).cost == pytest.approx(2 * 2500)


@pytest.mark.parametrize("allocation", ["mass", "leg", "tonne_mile"])
def test_a_milk_run_is_split_as_the_markets_need(write, allocation):
    speeds = {"slow": {"knots": 10, "laden_co2": 0.01, "laden_cost": 1}}
    data = {
        "format": 1,
        "days": 3,
        "voyage_allocation": allocation,
        "tanks": {"home": {"initial": 100}, "near": {"capacity": 0}, "far": {"capacity": 0}},
        "ships": {"tern": {"home": "home", "capacity": 100, "routes": [["near", "far"]], "speeds": speeds}},
        "sea_distances": [
            {"from": "home", "to": "near", "miles": 100},
            {"from": "near", "to": "far", "miles": 200},
            {"from": "home", "to": "far", "miles": 300},
        ],
        "markets": {
            "first": {"tank": "near", "demand": 60, "price": 20, "ci_limit": 0, "excess_cost": 10},
            "second": {"tank": "far", "demand": 70, "price": 10},
        },
    }
    borne = {"mass": 3 * 0.6, "leg": 1, "tonne_mile": 3 * 60 * 100 / (60 * 100 + 40 * 300)}[allocation]
    result = carbonwake.run(write(data))
    assert result.voyages.amount.tolist() == pytest.approx([60, 40])
    assert (result.status, result.cost) == ("optimal", pytest.approx(300 - 1200 - 400 + 10 * borne))


def test_a_plant_with_no_max_still_runs_one_mode_a_day(write):
    modes = {name: {"inputs": {"feed": 1}, "outputs": {name: 1}} for name in ("a", "b")}
    data = {
        "format": 1,
        "days": 1,
        "tanks": {"feed": {"initial": 50}, "a": {}, "b": {}},
        "plants": {"mill": {"one_mode_per_day": True, "modes": modes}},
        "markets": {"a": {"tank": "a", "demand": 10, "price": 5}, "b": {"tank": "b", "demand": 30, "price": 2}},
    }
    assert carbonwake.run(write(data)).cost == pytest.approx(-60)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        (
            ["tanks.mix={final: 500}", "supplies.*.rate=100"],
            "tanks.mix.final: the stock falls up to 300 t short of it on day 1",
        ),
        (["arrivals=[{tank: mix, day: 1, amount: 130}]"], "tanks.mix.capacity: 30 t that arrive on day 1 do not fit"),
        (
            ["tanks.mix={final: 50}", "supplies.clean.ci=1", "policy.cap=20"],
            "policy.cap: least CO2 found is 50 t, 30 t above",
        ),
        (
            ["arrivals=[{tank: mix, day: 1, amount: 100, ci: 0.8}]"],
            "markets.town.ci_limit: what must be sold on day 1 is 30 t",
        ),
    ],
)
def test_no_feasible_plan_exits_1_and_names_the_rule_and_the_amount(cli, write, tmp_path, settings, expected):
    ran = cli("run", write(blending()), "--out", tmp_path / "out", *(f"--set={setting}" for setting in settings))
    assert ran.status == 1
    assert "no feasible plan exists" in ran.stderr
    assert expected in ran.stderr
    assert not (tmp_path / "out").exists()


def test_a_chain_that_could_earn_without_limit_is_bad_input(cli, write):
    ran = cli("run", write(blending(demand=None, shortage_cost=0, price=50)))
    assert ran.status == 2
    assert "without limit" in ran.stderr


def test_a_chain_of_one_idle_tank_has_an_empty_plan(write):
    result = carbonwake.run(write({"format": 1, "days": 3, "tanks": {"only": {"initial": 5, "holding_cost": 2}}}))
    assert (result.status, result.cost, len(result.plan)) == ("optimal", 30, 0)


class TestSeams:
    """Each of these goes wrong in a rolling horizon that sees no further than its window."""

    def rolled(self, write, data):
        return carbonwake.run(write(data), window=3, commit=2)

    def test_stock_is_built_for_demand_that_lies_beyond_the_window(self, write):
        data = blending(12, demand=[0] * 11 + [100], ci_limit=None)
        data["tanks"]["mix"] = {}
        data["supplies"] = {"only": {"tank": "mix", "rate": 10, "price": 1}}
        result = self.rolled(write, data)
        assert (result.shortage, result.cost) == pytest.approx((0, 100))

    def test_a_final_stock_binds_on_the_last_day_alone(self, write):
        data = blending(12, ci_limit=None)
        data["tanks"]["mix"] = {"final": 40, "holding_cost": 1}
        assert self.rolled(write, data).tanks.level.tolist() == pytest.approx([0] * 11 + [40])

    def test_cargo_on_a_link_crosses_the_seam_with_its_carbon(self, write):
        data = blending(9, tank="far", demand=[0] * 4 + [100] * 5)
        data["tanks"]["far"] = {"capacity": 0}
        data["links"] = {"barge": {"from": "mix", "to": "far", "days": 4}}
        result = self.rolled(write, data)
        assert (result.compliant, result.cost) == (True, pytest.approx(5 * 2500, rel=1e-4))

    def test_a_cap_is_kept_for_the_days_on_which_it_is_worth_most(self, write):
        data = blending(12, ci_limit=None) | {"policy": {"cap": 600}}
        data["supplies"]["clean"]["price"] = [30] * 9 + [90] * 3
        result = self.rolled(write, data)
        assert result.co2 == pytest.approx(600)
        assert result.cost == pytest.approx(900 * 30 + 300 * 10)

    def test_a_cap_is_not_hoarded(self, write):
        data = blending(12, ci_limit=None) | {"policy": {"cap": 600}}
        data["supplies"]["clean"]["price"] = [90] * 3 + [30] * 9
        assert self.rolled(write, data).cost == pytest.approx(900 * 30 + 300 * 10)

    @pytest.mark.parametrize("average", ["month", "horizon"])
    def test_an_average_carries_what_earlier_windows_used(self, write, average):
        data = blending(12, ci_average=average) | {"start": "2027-01-01"}
        data["supplies"]["clean"]["price"] = [90] * 3 + [30] * 9
        result = self.rolled(write, data)
        assert (result.compliant, result.cost) == (True, pytest.approx(900 * 30 + 300 * 10, rel=1e-4))


def test_cost_breaks_ties_between_the_cleanest_plans(write):
    data = blending(4, ci_limit=None)
    data["tanks"]["mix"] = {"holding_cost": 1}
    assert carbonwake.run(write(data), minimize="co2").cost == pytest.approx(4 * 100 * 30)
