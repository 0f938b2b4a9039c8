"""Planning around rows that must be kept, and from the plan in force."""

import math

import pytest

import carbonwake

HEADER = "day,action,asset,option,to,amount\n"
SPEEDS = {"eco": {"knots": 10, "laden_cost": 1, "ballast_cost": 1}, "full": {"knots": 20, "laden_cost": 3}}


def trade(tramps):
    form = (
        {"loads_at": ["works"], "drops_at": ["town"], "at": "works"}
        if tramps
        else {"home": "works", "routes": [["town"]]}
    )
    return {
        "format": 1,
        "days": 20,
        "tanks": {"works": {"initial": 300}, "town": {"initial": 100, "capacity": 400, "holding_cost": 1}},
        "supplies": {"made": {"tank": "works", "rate": 40, "price": 10}},
        "ships": {name: {"capacity": 200, "speeds": SPEEDS} | form for name in ("one", "two")},
        "sea_distances": [{"from": "works", "to": "town", "miles": 480}],
        "markets": {"homes": {"tank": "town", "demand": 30, "price": 90}},
    }


@pytest.mark.parametrize(
    ("tramps", "rows"),
    [
        (False, "1,sail,two,full,town,200\n4,buy,made,,,7\n9,sell,homes,,,0\n"),
        (True, "2,load,two,,works,130\n3,leg,two,full,town,\n6,drop,two,,town,130\n"),
        (True, "9,drop,one,,town,70\n"),
    ],
)
def test_kept_rows_are_carried_out_as_written_and_the_rest_is_planned_around_them(write, tramps, rows):
    result = carbonwake.run(write(trade(tramps)), keep=write(HEADER + rows, "keep.csv"), method="decomposition")
    assert (result.ok, result.summary["deviations"]) == (True, 0)
    done = {tuple(row[:5]): row[5] for row in result.plan.fillna({"amount": 0}).itertuples(index=False)}
    for day, *names, amount in (line.split(",") for line in rows.splitlines()):
        assert done.get((int(day), *names), 0) == pytest.approx(float(amount or 0))
        assert names[0] != "leg" or (int(day), *names) in done
    assert result.summary["sold"] >= 500


@pytest.mark.parametrize(
    ("tramps", "rows"),
    [
        (False, "1,sail,one,eco,town,200\n3,sail,one,eco,town,200\n"),
        (True, "1,load,one,,works,200\n3,drop,one,,town,250\n"),
    ],
)
def test_rows_that_cannot_be_kept_are_named_and_the_others_are_not(cli, write, tramps, rows):
    ran = cli("run", write(trade(tramps)), "--keep", write(HEADER + rows + "5,buy,made,,,7\n", "keep.csv"))
    assert ran.status == 1
    assert "day 3: " in ran.stderr
    assert "buy" not in ran.stderr


@pytest.mark.parametrize("tramps", [False, True])
def test_with_nothing_changed_the_plan_in_force_stays_even_if_its_ships_could_swap(write, tmp_path, tramps):
    scenario = write(trade(tramps))
    cost = math.inf
    result = carbonwake.run(scenario, method="decomposition")
    while result.cost < cost - 1e-3:  # a change is allowed for as long as it saves money
        plan, cost = result.plan.replace({"asset": {"one": "two", "two": "one"}}), result.cost
        plan.to_csv(tmp_path / "plan.csv", index=False)
        result = carbonwake.run(scenario, previous=tmp_path / "plan.csv", method="decomposition", seed=5)
    assert result.cost == pytest.approx(cost)
    assert result.changes.empty
