"""Edits of the data: what they do to the figures, and that a wrong one costs no other."""

import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import carbonwake
from carbonwake.workbench.state.cells import NEW_ROW, Edit
from carbonwake.workbench.state.data import edited, laid_over
from carbonwake.workbench.state.folder import Folder
from carbonwake.workbench.state.pasting import pasted
from carbonwake.workbench.state.sheets import sheets
from carbonwake.workbench.state.source import Source
from carbonwake.workbench.state.workspace import Workspace
from carbonwake.workbench.views.grid import grid
from scenarios import bundled
from tests.workbench.chains import FERRY_PROFIT, ferry, opened, saved, workspace

IN_SHORT = re.compile(r"^\(by |\d{9}$")  # a series, or a number that is shown rounded
PRICE, DEMAND = ("markets", "town", "price"), ("markets", "town", "demand")


def type_in(space, *cells):
    space.edit([Edit(*cell) for cell in cells], "typed")


def paste(space, title, row, column, text):
    sheet = sheets(space.now.data)[title]
    position = column and [line.label for line in sheet.columns].index(column)
    space.edit(pasted(space.now.data, sheet, row, position, text), "pasted")
    return space.now.data.scenario


def test_the_plan_is_simulated_under_each_edit_and_undo_takes_it_back(tmp_path):
    space = workspace(tmp_path)
    type_in(space, (PRICE, "12"))
    assert (space.now.result.cost, space.now.cost_change) == pytest.approx((-FERRY_PROFIT - 4000, -4000))
    space.undo()
    assert space.now.result.cost == pytest.approx(-FERRY_PROFIT)
    space.redo()
    assert space.now.data.overlay == {"markets": {"town": {"price": 12}}}
    type_in(space, (PRICE, "10"))
    assert space.now.data.overlay == {}


def test_a_wrong_cell_waits_with_its_message_while_the_others_count(tmp_path):
    space = workspace(tmp_path)
    type_in(space, (DEMAND, "lots"), (PRICE, "12"))
    type_in(space, (("supplies", "plant", "price"), "5"))
    assert space.now.result.cost == pytest.approx(-FERRY_PROFIT - 4000 + 1000)
    assert list(space.now.data.faults) == [DEMAND]
    assert "must be a number" in opened(tmp_path).now.data.faults[DEMAND]
    type_in(space, (DEMAND, "100"))
    assert (space.now.data.faults, space.now.data.held) == ({}, ())


def test_cells_that_are_right_only_together_are_taken_once_all_are_there(tmp_path):
    space = workspace(tmp_path)
    type_in(space, (DEMAND, "-1"), (("markets", "farm"), NEW_ROW), (("markets", "town", "contract", "min"), "500"))
    assert "is required" in space.now.data.faults["markets", "farm", "tank"]
    type_in(space, (("markets", "farm", "tank"), "Terminal"))
    type_in(space, (("markets", "town", "contract", "per"), "month"))
    markets = space.now.data.scenario.markets
    assert (markets["farm"].tank, markets["town"].contract.min, list(space.now.data.faults)) == (
        "terminal",
        500,
        [DEMAND],
    )


def test_a_row_that_others_name_cannot_go_and_one_that_goes_takes_its_plan_rows(tmp_path):
    space = workspace(tmp_path)
    with pytest.raises(carbonwake.InputError, match="'terminal' is not among the tanks"):
        space.remove_row(("tanks", "terminal"), "deleted")
    space.remove_row(("markets", "town"), "deleted")
    assert (len(space.now.plan), "20 rows of the plan" in space.now.draft.label) == (2, True)
    space.undo()
    assert len(space.now.plan) == 22


def test_a_wrong_cell_stays_with_its_row_when_an_earlier_one_goes(tmp_path):
    space = workspace(tmp_path)
    paste(space, "uncertainty", 0, "ship", "*\t0.3\naurora\t0.2\n")
    type_in(space, (("uncertainty", 1, "sailing_sd"), "much"))
    space.remove_row(("uncertainty", 0), "deleted")
    assert space.now.data.as_typed["uncertainty"] == [{"ship": "aurora", "sailing_sd": "much"}]


@pytest.mark.parametrize("text", ["1.250,5\r\n1.100\r\n", "1,250.5\n1,100", "1 250,5\n1100\n"])
def test_a_paste_is_read_in_its_own_countrys_way(tmp_path, text):
    chain = paste(workspace(tmp_path), "markets: demand by day", 2, "town", text)
    assert chain.markets["town"].demand[:5] == (100, 100, 1250.5, 1100, 100)


def test_a_table_with_its_headings_goes_by_name(tmp_path):
    space = workspace(tmp_path)
    chain = paste(space, "markets", 0, None, "name\tprice\ttank\nfarm\t7\tterminal\nTown\t11\tterminal\n")
    assert {name: market.price for name, market in chain.markets.items()} == {"town": 11, "farm": 7}
    chain = paste(space, "markets: price by day", 0, None, "date\tfarm\n14.03.2027\t9\n")
    assert chain.markets["farm"].price[12:15] == (7, 9, 7)


@pytest.mark.parametrize(
    ("row", "text", "fault"),
    [(19, "1\n2\n", "2 rows, but only 1"), (0, "1\t2", "2 columns"), (0, "1.250", "ambiguous")],
)
def test_a_paste_that_would_be_cut_or_guessed_is_refused(tmp_path, row, text, fault):
    with pytest.raises(carbonwake.InputError, match=fault):
        paste(workspace(tmp_path), "markets: demand by day", row, "town", text)


def test_another_start_reads_other_rows_of_a_dated_table(tmp_path):
    scenario = ferry()
    scenario["markets"]["town"]["demand"] = {"table": "demand.csv"}
    saved(tmp_path, scenario)
    (tmp_path / "demand.csv").write_text("date,town\n" + "".join(f"2027-03-{day:02},{day}\n" for day in range(1, 32)))
    space = opened(tmp_path)
    type_in(space, (("start",), "2027-03-05"), (("days",), "25"))
    type_in(space, ((*DEMAND, 1), "2"))
    assert space.now.data.scenario.markets["town"].demand == (5, 2, *range(7, 30))
    assert carbonwake.check(space.store.scenario_file(space.now.data)).input_hash == space.now.data.input_hash


@pytest.mark.parametrize("name", [name for name in bundled.examples() if name != "global"])
def test_every_cell_of_every_example_can_be_typed_as_it_is_shown(name, tmp_path):
    space = Workspace(Source(Folder(tmp_path), bundled.find(name)))
    data, edits = space.now.data, []
    for sheet in (sheet for sheet in sheets(data).values() if not sheet.is_by_day):
        for line, row in zip(sheet.rows[:20], json.loads(grid(data, sheet))["rows"], strict=False):
            cells = zip(sheet.columns, row["cells"][1:], strict=True)
            edits += [
                Edit(sheet.path(line, column), text) for column, text in cells if text and not IN_SHORT.search(text)
            ]
    typed = edited(data, [*edits, Edit(("name",), "typed")])
    assert (typed.faults, typed.overlay) == ({}, {"name": "typed"})
    assert (
        carbonwake.check(space.store.scenario_file(typed)).input_hash
        == carbonwake.check(name, set="name=typed").input_hash
    )


CELLS = [PRICE, DEMAND, (*DEMAND, 3), (*PRICE, 0), ("days",), ("markets", "farm"), ("markets", "farm", "tank")]
CELLS += [("tanks", "terminal", key) for key in ("minimum", "capacity")] + [
    ("sea_distances", 1, "miles"),
    ("policy", "tax"),
]
TEXTS = ["", "7", "4000", "-3", "1,5", "terminal", "{}", "[1, 2]", "{table: x.csv}", "=1+1", "{a: ["]


@settings(max_examples=40)
@given(st.lists(st.tuples(st.sampled_from(CELLS), st.sampled_from(TEXTS)), min_size=1, max_size=6))
def test_whatever_is_typed_the_page_the_file_and_a_restart_agree(tmp_path_factory, cells):
    folder = tmp_path_factory.mktemp("typed")
    space = workspace(folder)
    for cell in cells:
        type_in(space, cell)
    data = space.now.data
    assert bool(data.held) == bool(data.faults)
    assert all(grid(data, sheet) for sheet in sheets(data).values())
    assert carbonwake.check(space.store.scenario_file(data)).input_hash == data.input_hash
    assert opened(folder).now.data.input_hash == laid_over(space.source, data.overlay).input_hash == data.input_hash
