"""A contract that only a steady shuttling can fill, though its price is best on a few days."""

import pytest

import carbonwake

DAYS, BEST_DAYS = 120, range(61, 71)


def chain():
    prices = [12 if day in BEST_DAYS else 10 for day in range(1, DAYS + 1)]
    ship = {"capacity": 100, "at": "mine", "loads_at": ["mine"], "drops_at": ["port"], "port_days": 0}
    buyer = {"tank": "port", "demand": 400, "price": prices, "contract": {"per": "horizon", "min": 2000}}
    return {
        "format": 1,
        "days": DAYS,
        "tanks": {"mine": {"capacity": 1000}, "port": {"capacity": 100}},
        "supplies": {"ore": {"tank": "mine", "rate": 100, "price": 20}},
        "markets": {"buyer": buyer},
        "ships": {"coaster": ship | {"speeds": {"eco": {"knots": 10}}}},
        "sea_distances": [{"from": "mine", "to": "port", "miles": 480}],
    }


def test_a_tramp_fills_a_contract_that_it_could_not_fill_on_the_best_days_alone(write):
    result = carbonwake.run(write(chain()), method="decomposition")
    assert result.ok
    assert result.tables["deliveries"]["sold"].sum() == pytest.approx(2000)
    # Each tonne loses 10, or 8 on the ten best days. Those see at most three cargoes and one tankful.
    assert 2000 * 10 - 400 * 2 - 1e-3 <= result.cost <= 2000 * 10
