"""Faults and doubts in the keys of the books."""

from pathlib import Path

import pytest

import carbonwake

CASES = Path(__file__).parents[1] / "cases/books"


@pytest.mark.parametrize(
    ("case", "setting", "words"),
    [
        ("overdraw-month", "tanks.terminal.initial=1100", ["tanks.terminal.book", "1,000 t", "correct a row's amount"]),
        ("one-tank", "start=null", ["books", "add start"]),
        ("one-tank", "markets.fuel.accepts=[]", ["accepts", "leave it out"]),
        ("one-tank", "books.period=week", ["month", "quarter"]),
    ],
)
def test_bad_input_exits_with_the_remedy(cli, case, setting, words):
    ran = cli("check", CASES / f"{case}.yaml", "--set", setting)
    assert ran.status == 2
    assert all(word in " ".join(ran.stderr.split()) for word in words), ran.stderr


def test_a_tie_for_the_feed_must_be_settled(cli, write):
    mode = {"inputs": {"a": 1, "b": 1}, "outputs": {"c": 2}}
    chain = {"format": 1, "start": "2027-01-01", "days": 1, "books": {"period": "month"}}
    chain |= {"tanks": {"a": {}, "b": {}, "c": {}}, "plants": {"mixer": {"modes": {"mix": mode}}}}
    ran = cli("check", write(chain))
    assert (ran.status, "feed: a" in ran.stderr) == (2, True)
    mode["feed"] = "b"
    assert cli("check", write(chain)).status == 0


def test_check_suggests_the_nearest_grade_that_a_source_has():
    warnings = carbonwake.check(CASES / "one-tank.yaml", set=["markets.fuel.accepts=[rfbno]"]).warnings
    assert any("no source has the grade 'rfbno'" in warning and "rfnbo" in warning for warning in warnings)


def test_a_grade_is_the_same_in_any_letter_case():
    files = CASES / "one-tank.yaml", CASES / "one-tank-plan.csv"
    assert carbonwake.simulate(*files, set=["markets.fuel.accepts=[RFNBO]"]).summary["uncovered"] == 0
