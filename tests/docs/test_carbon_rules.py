"""The recipes for legal rules give the rules' own answers. Each is read from the page, and tried on a small chain."""

import re
from pathlib import Path

import pytest
import yaml

import carbonwake
from carbonwake.kinds import schema_of
from scenarios.bundled import examples
from scenarios.network.schema import GASES
from scenarios.reader import load

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "how-to/carbon-rules.md").read_text("utf-8")
THRESHOLD = 94 * (1 - 0.7)  # g/MJ
GREEN, GREY = 1.0, 11.0  # t CO2e for a tonne of hydrogen
MJ_PER_MMBTU = 1055.056
PLAN_HEADER = "day,action,asset,option,to,amount\n"


@pytest.fixture
def recipe(write):
    """The scenario under a heading, with all that it inherits from the example that it extends."""

    def read(heading):
        block = re.search(r"```yaml check\n(.*?)```", PAGE.split(f"## {heading}\n")[1], re.DOTALL)[1]
        return load(write(block), (), schema_of).scenario

    return read


@pytest.fixture
def hydrogen_chain(recipe, write):
    """The recipe's limit, in a market that would pay almost anything."""
    certified = recipe("The RFNBO threshold")
    terms = certified.markets["refinery"]
    market = {"tank": "hydrogen", "demand": 1, "price": 1e6, "shortage_cost": 1e6}
    market |= terms.model_dump(include={"ci_limit", "ci_average", "excess_cost", "uncovered_cost"})
    market["accepts"] = list(terms.accepts)

    def with_daily_ci(*ci):
        """Each day's hydrogen is a consignment, and all are called certified."""
        chain = {"format": 1, "start": "2027-01-01", "days": len(ci), "markets": {"buyer": market}}
        chain["tanks"] = {"hydrogen": {"capacity": 0}}
        chain["books"] = certified.books.model_dump()
        days = range(1, len(ci) + 1)
        chain["supplies"] = {
            f"works-{day}": {"tank": "hydrogen", "ci": own, "grade": "rfnbo", "rate": [int(d == day) for d in days]}
            for day, own in zip(days, ci, strict=True)
        }
        return write(chain)

    return with_daily_ci


def test_the_rfnbo_limit_is_70_percent_below_the_fossil_comparator(recipe):
    limit = recipe("The RFNBO threshold").markets["refinery"].ci_limit
    assert limit == pytest.approx(THRESHOLD * 120 / 1000)
    assert f"{limit:.3f} t CO2e" in PAGE


def test_no_price_buys_grey_hydrogen_past_the_rfnbo_limit(hydrogen_chain):
    assert carbonwake.run(hydrogen_chain(GREY), jobs=1).sold == pytest.approx(0, abs=1e-3)


def test_green_days_do_not_make_up_for_a_grey_one(hydrogen_chain, write):
    """The mean of these five days is 3.0, which a monthly limit would pass."""
    chain = hydrogen_chain(GREEN, GREEN, GREEN, GREEN, GREY)
    assert list(carbonwake.run(chain, jobs=1).deliveries["sold"]) == pytest.approx([1, 1, 1, 1, 0], abs=1e-3)
    rows = "".join(f"{day},buy,works-{day},,,1\n{day},sell,buyer,,,1\n" for day in range(1, 6))
    assert carbonwake.simulate(chain, write(PLAN_HEADER + rows, "plan.csv")).status == "breached"


@pytest.mark.parametrize("path", examples().values(), ids=lambda path: path.stem)
def test_an_example_that_quotes_the_rfnbo_threshold_keeps_it_hard_and_daily(path):
    text = path.read_text("utf-8")
    markets = yaml.safe_load(text)["markets"].values() if "28.2 g/MJ" in text else ()
    for market in markets:
        if market.get("ci_limit") == "28.2 g/MJ":
            assert (market.get("ci_average", "day"), market.get("excess_cost")) == ("day", None)


def test_burning_methanol_gives_one_molecule_of_co2_for_each():
    assert f"For methanol that is {44.01 / 32.04:.2f} t CO2" in PAGE


@pytest.mark.parametrize(
    ("origin", "to", "share"), [("rotterdam", "huelva", 1), ("rotterdam", "houston", 0.5), ("pecem", "houston", 0)]
)
def test_the_ets_is_fully_phased_in_by_the_year_of_its_recipe(recipe, origin, to, share):
    chain = recipe("The EU ETS at sea")
    assert chain.start.year >= 2026
    assert chain.policy.covered_at_sea(origin, to) == share


def test_the_stated_allowances_are_the_recipes(recipe):
    share = recipe("The EU ETS at sea").policy.covered_at_sea("rotterdam", "houston")
    assert f"needs {1000 * 3.114 * share:,.0f} allowances" in PAGE


@pytest.mark.parametrize(("kg_per_mmbtu", "dollars_a_gallon"), [(0, 1.0), (30, 0.4), (50, 0), (80, 0)])
def test_the_45z_recipe_pays_at_most_a_dollar_a_gallon(recipe, write, kg_per_mmbtu, dollars_a_gallon):
    credit = recipe("The US 45Z credit").markets["airline"].credit.model_dump()
    ci, gallons_a_tonne = kg_per_mmbtu / MJ_PER_MMBTU * 44, 330
    chain = {"format": 1, "days": 1, "tanks": {"jet": {"initial": 1, "initial_ci": ci}}}
    chain["markets"] = {"airline": {"tank": "jet", "credit": credit}}
    result = carbonwake.simulate(write(chain), write(PLAN_HEADER + "1,sell,airline,,,1\n", "plan.csv"))
    assert -result.costs["credits"] / gallons_a_tonne == pytest.approx(dollars_a_gallon, abs=5e-4)


def test_the_stated_warming_potentials_are_the_defaults():
    text = (DOCS / "reference/network.md").read_text("utf-8").split("### Warming potentials")[1]
    stated = {gas: float(value) for gas, value in re.findall(r"`(\w+)` (?:counts as|as|is always) ([\d.]*\d)", text)}
    assert stated == GASES
