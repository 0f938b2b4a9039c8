"""Negative values, CI by energy, credits and the trading area; and the figures that regulators have published."""

from pathlib import Path

import pytest

from scenarios.chain.reality import Prospects
from sim.chain.tables import tables
from tests.sim.paper import chain_of, cis, near, play

CASES = Path(__file__).parents[1] / "cases/carbon"
DAIRY = 50 * (11 - 3.384) / 41  # the tonnes at -30 that bring 50 t down to 3.384


@pytest.mark.parametrize(
    ("case", "plan", "answers"),
    [
        (
            "dairy",
            f"1 buy dairy {DAIRY}; 1 buy reformer {50 - DAIRY}; 1 sell trucks 50",
            {"cost": -85247.804878, "co2": 169.2, "mean_ci": 3.384},
        ),
        ("floor", "1 buy clean 10; 1 sell road 10; 2 buy dirty 10; 2 sell road 10", {"cost": -2400, "co2": 40}),
        (
            "by-energy",
            "1 buy waste 100; 1 run unit run 100; 1 sell road 80; 1 sell homes 10",
            {"cost": -9000, "co2": 100},
        ),
        (
            "trading-area",
            "1 sail carrier only north 500; 1 sail carrier only south 500; 4 sell north 500; 5 sell south 500",
            {"cost": -82080, "co2": 580, "covered_co2": 224},
        ),
    ],
)
def test_a_cases_best_plan_gives_its_answers(case, plan, answers):
    summary = play((CASES / f"{case}.yaml").read_text(), plan).summary()
    assert {key: summary[key] for key in answers} == pytest.approx(answers, rel=1e-9)
    assert (summary["deviations"], summary["compliant"]) == (0, True)


def test_sharing_by_energy_gives_all_products_one_ci_per_megajoule():
    audit = play(
        (CASES / "by-energy.yaml").read_text(), "1 buy waste 100; 1 run unit run 100; 1 sell road 80; 1 sell homes 10"
    )
    deliveries = tables(audit, ())["deliveries"]
    assert list(deliveries.ci) == pytest.approx([1.105528, 1.155779], abs=1e-6)
    assert list(deliveries.g_per_mj) == near([100_000 / (80 * 44 + 10 * 46)] * 2)


def test_the_rfnbo_threshold_for_hydrogen():
    limit = f"{94 * (1 - 0.7)} g/MJ"
    chain = chain_of("tanks: {h2: {material: Hydrogen}}", markets={"m": {"tank": "h2", "ci_limit": limit}})
    assert chain.markets["m"].ci_limit == near(3.384)


def test_a_month_of_electrolysis_from_the_rfnbo_case_studies():
    # Power is counted in TJ, at 50 t CO2e each from the grid. 72 TJ at 60% make 43.2 TJ of hydrogen, which is 360 t.
    text = """
    tanks: {power: {}, auxiliaries: {}, h2: {material: hydrogen}}
    supplies: {wind: {tank: power}, grid: {tank: power, ci: 50}, site: {tank: auxiliaries, ci: 50}}
    plants: {p: {modes: {month: {inputs: {power: 72, auxiliaries: 3.6}, outputs: {h2: 360}}}}}
    markets: {m: {tank: h2, ci_limit: 28.2 g/MJ}}
    """
    audit = play(text, "1 buy wind 60; 1 buy grid 12; 1 buy site 3.6; 1 run p month 1; 1 sell m 360")
    assert (tables(audit, ())["deliveries"].g_per_mj[0], audit.compliant) == (pytest.approx(18.1, abs=0.05), True)


def test_the_45z_credit_for_aviation_fuel():
    # A tonne is taken as 330 gallons and 41.7 mmBTU; the answer for a gallon depends on neither.
    gallons, benchmark, ci = 330, 50 * 41.7 / 1000, 30 * 41.7 / 1000
    credit = {"benchmark": benchmark, "price": 1.75 * gallons / benchmark, "floor": True}
    more = {"tanks": {"jet": {"initial": 1, "initial_ci": ci}}, "markets": {"m": {"tank": "jet", "credit": credit}}}
    assert -play("{}", "1 sell m 1", **more).costs["credits"] / gallons == near(0.70)


@pytest.mark.parametrize(("area", "allowances"), [(["eu"], 1089.9), (["eu", "abroad"], 2179.8), (["depot"], 0)])
def test_the_eu_ets_counts_half_of_a_voyage_that_leaves_it(area, allowances):
    # It burns 1,000 t of fuel oil on 5,000 miles.
    ship = {"capacity": 1, "loads_at": ["abroad"], "drops_at": ["eu"], "at": "eu"}
    ship["speeds"] = {"eco": {"knots": 12, "ballast_co2": 1000 * 3.114 / 5000}}
    text = "{tanks: {eu: {}, abroad: {}, depot: {}}, sea_distances: [{from: eu, to: abroad, miles: 5000}]}"
    audit = play(
        text, "1 leg s eco abroad 0", ships={"s": ship}, policy={"tax": 1, "area": area, "covers": {"ships": 0.7}}
    )
    assert (audit.covered_co2, audit.costs["carbon"], audit.co2) == near((allowances, allowances, 3114))


@pytest.mark.parametrize(("floor", "credits"), [(False, [100, -50]), (True, [100, 0])])
def test_a_credit_is_earned_below_its_benchmark_and_paid_above_it_but_is_no_limit(floor, credits):
    market = {"tank": "a", "credit": {"benchmark": [4, 1], "price": 5, "floor": floor}}
    audit = play(
        "{days: 2, tanks: {a: {initial: 20, initial_ci: 2}}}", "1 sell m 10; 2 sell m 10", markets={"m": market}
    )
    assert (list(tables(audit, ())["deliveries"].credit), audit.costs["credits"]) == (credits, -sum(credits))
    assert audit.compliant


def test_removals_earn_the_tax_back_and_losses_deepen_a_negative_ci():
    text = """
    days: 2
    policy: {tax: 10}
    tanks: {raw: {}, fuel: {loss: 0.5}}
    supplies: {manure: {tank: raw, ci: -3, price: -4}}
    plants: {p: {modes: {capture: {inputs: {raw: 1}, outputs: {fuel: 1}, co2: -1}}}}
    markets: {m: {tank: fuel, price: -1, ci_limit: -5}}
    """
    audit = play(text, "1 buy manure 10; 1 run p capture 10; 1 sell m 2; 2 sell m 4")
    assert cis(audit, "fuel") == near([-4, -8])
    assert (audit.costs["carbon"], audit.costs["supplies"], audit.costs["revenue"]) == (-400, -40, 6)
    assert (list(audit.sales["m"].breach), audit.summary()["excess_co2"]) == ([True, False], near(2))


def test_a_surprise_and_a_draw_act_on_credits_and_on_negative_values():
    text = """
    days: 2
    tanks: {a: {material: hvo}}
    supplies: {s: {tank: a, ci: -2}}
    markets: {m: {tank: a, credit: {benchmark: 3, price: 100}}}
    surprises:
      - {day: 2, key: markets.*.credit.price, factor: 0.5}
      - {day: 2, key: markets.m.credit.benchmark, value: 50 g/MJ}
    uncertainty: [{key: supplies.s.ci, sd: 0.2}]
    """
    real = Prospects(chain_of(text)).draw(1).chain
    positive = Prospects(chain_of(text, supplies={"s": {"tank": "a", "ci": 2}})).draw(1).chain
    assert (real.markets["m"].credit.price, real.markets["m"].credit.benchmark) == ((100, 50), near((3, 2.2)))
    assert real.supplies["s"].ci == tuple(-ci for ci in positive.supplies["s"].ci) != (-2, -2)


@pytest.mark.parametrize("unit", ["g/MJ", "gCO2e/MJ", " G CO2E / mj"])
def test_a_chain_in_grams_per_megajoule_is_the_same_chain(unit):
    def written(ci):
        ship = {"capacity": 9, "loads_at": ["a"], "drops_at": ["a"], "at": "a", "cargo": 1, "cargo_ci": ci(40)}
        return chain_of(
            "{days: 2, materials: {LNG: {lhv: 50}}}",
            tanks={"a": {"material": "lng", "initial": 1, "initial_ci": ci(80)}},
            supplies={"s": {"tank": "a", "ci": [ci(-250), ci(10)]}},
            arrivals=[{"tank": "a", "day": 1, "amount": 1, "ci": ci(20)}],
            ships={"s": ship | {"speeds": {"eco": {"knots": 9}}}},
            markets={"m": {"tank": "a", "ci_limit": ci(-5), "credit": {"benchmark": ci(90), "price": 1}}},
        ).model_dump()

    assert written(lambda grams: f"{grams}{unit}") == written(lambda grams: grams / 20)
