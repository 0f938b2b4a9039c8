"""Small trades whose best plan can be worked out on paper."""

import pytest

import carbonwake
from scenarios.errors import InputError

SPEEDS = {"eco": {"knots": 10, "laden_cost": 1, "ballast_cost": 1}}  # a leg takes a day, and costs 240


def trade(days, tanks, **more):
    """Product costs nothing, and 100 t a day sell at 50."""
    return {
        "format": 1,
        "days": days,
        "tanks": tanks,
        "ships": {
            "rover": {"capacity": 500, "loads_at": ["quay"], "drops_at": ["town"], "at": "quay", "speeds": SPEEDS}
        },
        "sea_distances": [{"from": "quay", "to": "town", "miles": 240}],
        "markets": {"homes": {"tank": "town", "demand": 100, "price": 50}},
    } | more


def test_a_jetty_without_a_tank_loads_whole_cargoes_from_the_tank_behind_it(write):
    """Two cargoes serve days 2 to 11, on three legs."""
    tanks = {"farm": {"initial": 1000}, "quay": {"capacity": 0}, "town": {"capacity": 600}}
    scenario = trade(11, tanks, links={"pipe": {"from": "farm", "to": "quay"}})
    result = carbonwake.run(write(scenario), method="decomposition")
    assert (result.summary["deviations"], result.cost) == (0, pytest.approx(-1000 * 50 + 3 * 240))


def test_a_tramp_blends_aboard_to_meet_a_limit_and_exact_proves_it(write):
    """It has 100 t at CI 0. With 100 t at CI 2 that makes 200 t at the limit of 1, sold on days 2 and 3."""
    scenario = trade(3, {"quay": {"initial": 500, "initial_ci": 2}, "town": {}})
    scenario["ships"]["rover"] |= {"cargo": 100, "min_drop": 0.1}
    scenario["markets"]["homes"]["ci_limit"] = 1
    result = carbonwake.run(write(scenario), method="exact")
    assert (result.status, result.cost) == ("optimal", pytest.approx(-200 * 50 + 240))


def test_a_chain_with_tramps_that_could_earn_without_limit_is_told_so(write):
    scenario = trade(3, {"quay": {}, "town": {}}, supplies={"free": {"tank": "town"}})
    del scenario["markets"]["homes"]["demand"]
    with pytest.raises(InputError, match="without limit"):
        carbonwake.run(write(scenario))
