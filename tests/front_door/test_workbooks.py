"""Examples and results as workbooks, what earlier commands leave behind, and results in a notebook."""

import json
import os

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import carbonwake
from carbonwake.kinds import schema_of
from carbonwake.output import csv_bytes
from scenarios.bundled import FOLDER, examples
from scenarios.reader import load

NAMES = ["=SUM(A1)", "'=x", "<script>", "$x_1$", "007", "https://a.example", "<r>x</r>", "Göteborg 港"]
BLEND = ("blend", FOLDER / "blend-plan.csv")


@pytest.fixture(autouse=True)
def no_drawing(monkeypatch):
    monkeypatch.setattr("carbonwake.report.page.render", lambda result: "page")


@pytest.fixture
def odd_names(write):
    markets = {name: {"tank": "a", "demand": 1, "price": 1} for name in NAMES}
    scenario = write({"format": 1, "name": "<b>", "days": 1, "tanks": {"a": {"initial": 9}}, "markets": markets})
    plan = write("", "mine.csv")
    plan.write_bytes(csv_bytes(pd.DataFrame({"day": 1, "action": "sell", "asset": NAMES, "amount": 0.5})))
    return scenario, plan


@pytest.mark.parametrize("name", examples())
def test_an_example_as_a_workbook_is_the_same_scenario_as_its_yaml(cli, tmp_path, name):
    assert cli("example", name, tmp_path, "--excel").status == 0
    copy = tmp_path / f"{name}.yaml"
    assert load(copy, (), schema_of).scenario == load(name, (), schema_of).scenario
    assert len(copy.read_text().splitlines()) < 30


def test_the_results_workbook_keeps_names_as_text_and_its_plan_reads_back(odd_names, tmp_path):
    first = carbonwake.simulate(*odd_names, out=tmp_path / "out", excel=True)
    book = CalamineWorkbook.from_path(tmp_path / "out/results.xlsx")
    assert book.sheet_names == ["summary", *first.tables]
    assert dict(book.get_sheet_by_name("summary", load_merged_cells=False).to_python())["costs.revenue"] == -4
    assert [row[2] for row in book.get_sheet_by_name("plan", load_merged_cells=False).to_python()[1:]] == [
        NAMES[0],
        "''=x",
        *NAMES[2:],
    ]
    for plan in ("results.xlsx", "plan.csv"):
        assert carbonwake.simulate(odd_names[0], tmp_path / "out" / plan).plan.asset.tolist() == NAMES


def test_excel_needs_a_folder(cli):
    ran = cli("simulate", *BLEND, "--excel")
    assert (ran.status, "add --out" in ran.stderr) == (2, True)


def test_a_csv_file_has_the_mark_that_excel_needs_only_if_it_is_not_ascii():
    assert csv_bytes(pd.DataFrame({"a": ["é"]})) == b"\xef\xbb\xbfa\n\xc3\xa9\n"
    assert csv_bytes(pd.DataFrame({"a": ["e"]})) == b"a\ne\n"


@pytest.mark.parametrize("edited", [False, True])
def test_a_command_removes_its_own_stale_files_unless_they_were_edited(tmp_path, edited):
    carbonwake.simulate(*BLEND, out=tmp_path, excel=True)
    if edited:
        later = (tmp_path / "summary.json").stat().st_mtime + 5
        os.utime(tmp_path / "results.xlsx", (later, later))
    result = carbonwake.simulate(*BLEND, out=tmp_path)
    assert (tmp_path / "results.xlsx").exists() == bool(result.warnings) == edited
    assert json.loads((tmp_path / "summary.json").read_text()) == result.summary


def test_another_commands_tables_stay_and_are_named(tmp_path):
    carbonwake.simulate(*BLEND, out=tmp_path)
    (warning,) = carbonwake.check("blend", out=tmp_path).warnings
    assert "plan.csv" in warning and "from an earlier 'simulate'" in warning
    assert (tmp_path / "plan.csv").exists()


def test_what_a_killed_command_began_to_write_is_cleared_later(write, tmp_path):
    staging = write("half", ".carbonwake-x/0").parent
    os.utime(staging, (0, 0))
    carbonwake.check("blend", out=tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["report.html", "summary.json"]


def test_a_notebook_shows_figures_and_tables_with_names_as_text(odd_names):
    html = carbonwake.simulate(*odd_names)._repr_html_()
    assert all(part in html for part in ("&lt;b&gt;: executed", "<th>profit</th><td>4</td>", "&lt;script&gt;"))
    assert "<script>" not in html
    assert "one-port" in carbonwake.example()._repr_html_()
