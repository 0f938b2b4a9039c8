"""Nothing is lost, the user's files stay as they are, and nothing outside the folder is touched."""

import io
import os
import shutil

import pytest
import xlsxwriter

import carbonwake
from carbonwake.workbench.state import uploads, variants
from carbonwake.workbench.state.cells import Edit
from carbonwake.workbench.state.folder import Folder
from carbonwake.workbench.state.source import Source
from carbonwake.workbench.state.voyages import voyages_in
from tests.workbench.chains import FERRY_PROFIT, ODD_NAMES, ferry, ferry_plan, opened, saved, workspace

PRICE = ("markets", "town", "price")


def busy_day(space):
    """Earns 4,000 more, and pays 300 for storage."""
    space.edit([Edit(PRICE, "12")], "price")
    (voyage,) = voyages_in(space.now.plan)
    space.pin([space.reschedule(voyage, voyage.moved(-3), "moved")], True, "pinned")
    return -FERRY_PROFIT - 4000 + 300


def test_a_restart_has_every_edit_and_its_undo_even_after_a_torn_line(tmp_path):
    space = workspace(tmp_path)
    own = {path: path.read_bytes() for path in tmp_path.glob("*.*")}
    cost = busy_day(space)
    with space.journal.path.open("a") as file:
        file.write('\n{"draft": {"label": "cut sh')
    again = opened(tmp_path)
    assert (again.now.result.cost, len(again.now.draft.pins)) == (pytest.approx(cost), 1)
    for _ in range(3):
        again.undo()
    assert opened(tmp_path).now.result.cost == pytest.approx(-FERRY_PROFIT)
    assert {path: path.read_bytes() for path in tmp_path.glob("*.*")} == own


def test_a_changed_file_counts_only_once_it_is_read_again(tmp_path):
    space = workspace(tmp_path)
    changed = ferry()
    changed["supplies"]["plant"]["price"] = 4.5
    saved(tmp_path, changed)
    cost = busy_day(space)
    assert (space.source.changed_files(), space.now.result.cost) == ([tmp_path / "chain.yaml"], pytest.approx(cost))
    space.read_again()
    assert (space.source.changed_files(), space.now.result.cost) == ([], pytest.approx(cost + 500))


def test_an_edit_that_the_new_file_has_no_place_for_waits_as_a_wrong_cell(tmp_path):
    busy_day(workspace(tmp_path))
    saved(tmp_path, ferry(market="city"), ferry_plan(market="city"))
    space = opened(tmp_path)
    assert (space.now.data.held, "have changed" in space.notice) == ((Edit(PRICE, "12"),), True)


def test_a_variant_is_a_small_file_that_the_commands_read_wherever_the_folder_goes(tmp_path):
    space = workspace(tmp_path / "here")
    first = variants.save(space, "As it was")
    cost, variant = busy_day(space), variants.save(space, "../" + ODD_NAMES[2])
    assert (variant.path.parent, len(variant.path.read_text("utf-8").splitlines())) == (first.path.parent, 5)
    shutil.move(tmp_path / "here", tmp_path / "there")
    space = opened(tmp_path / "there")
    first, variant = variants.variants(space)
    assert carbonwake.simulate(variant.path, variant.beside("plan")).cost == pytest.approx(cost)
    assert carbonwake.run(variant.path, keep=variant.beside("pins"), jobs=1).plan.query(
        "action == 'sail'"
    ).day.tolist() == [6]
    assert list(variants.differences([variants.recalled(space, one).data for one in (first, variant)])) == [
        ("markets.town.price", ["10", "12"])
    ]
    variants.go_on_from(space, first)
    assert (space.now.result.cost, space.now.draft.pins) == (pytest.approx(-FERRY_PROFIT), ())
    with pytest.raises(carbonwake.InputError, match="already"):
        variants.save(space, "As it was")


@pytest.mark.parametrize(
    "how",
    [
        "extends: {outside}/chain.yaml",
        "extends: link/chain.yaml",
        "format: 1\ndays: 1\ntanks: {{table: ../../../../outside/tanks.csv}}",
    ],
)
def test_a_file_in_the_folder_cannot_name_one_outside(tmp_path, how):
    outside, inside = tmp_path / "outside", tmp_path / "inside"
    saved(outside, ferry())
    (outside / "tanks.csv").write_text("name\nsecret\n")
    inside.mkdir()
    (path,) = uploads.stored(Folder(inside), {"../../x.yaml": how.format(outside=outside).encode()})
    (path.parent / "link").symlink_to(outside)
    assert path.is_relative_to(inside / "workbench" / "uploads")
    with pytest.raises(carbonwake.InputError, match="lies outside"):
        Source(Folder(inside), path)
    assert Source(Folder(inside), path, is_trusted=True).reading.document["tanks"]


def test_links_that_lead_out_are_neither_listed_nor_written_through(tmp_path):
    (elsewhere,) = saved(tmp_path / "outside", ferry())
    space = workspace(tmp_path / "inside")
    (tmp_path / "inside" / "link.yaml").symlink_to(elsewhere)
    (space.home / "variants").symlink_to(elsewhere.parent)
    assert space.source.folder.scenarios() == [tmp_path / "inside" / "chain.yaml"]
    with pytest.raises(carbonwake.InputError, match="leads out"):
        variants.save(space, "escape")
    assert os.listdir(elsewhere.parent) == ["chain.yaml"]


def test_a_cell_cannot_name_a_file(tmp_path, monkeypatch):
    space = workspace(tmp_path)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "prices.csv").write_text("day,town\n" + "".join(f"{day},99\n" for day in range(1, 21)))
    space.edit([Edit(PRICE, "{table: prices.csv}")], "typed")
    assert "paste the values" in space.now.data.faults[PRICE]


@pytest.mark.parametrize("name", ["milk-run", "resin", "mill"])
def test_a_lone_workbook_gives_the_tables_of_its_example(tmp_path, name):
    carbonwake.example(name, tmp_path / "own", excel=True)
    folder, whole = Folder(tmp_path), Source(Folder(tmp_path), tmp_path / "own" / f"{name}.yaml").reading.document
    outline = uploads.outline(
        folder, uploads.stored(folder, {"data.xlsx": (tmp_path / "own" / f"{name}.xlsx").read_bytes()})
    )
    answers = {key: str(whole.get(key, "")) for key in outline.questions}
    read = Source(folder, uploads.scenario_for(folder, outline, answers)).reading.document
    assert (outline.kind, outline.unused) == (whole.get("kind", "chain"), [])
    assert {key: read[key] for key in outline.sheets} == {key: whole[key] for key in outline.sheets}


def workbook(**sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for line, row in enumerate(rows):
                sheet.write_row(line, 0, row)
    return file.getvalue()


def test_a_sheet_that_is_named_like_no_table_is_pointed_out(tmp_path):
    folder = Folder(tmp_path)
    paths = uploads.stored(folder, {"data.xlsx": workbook(Tanks=[["name"], ["a"]], markts=[["name"], ["b"]])})
    assert uploads.outline(folder, paths)[2:4] == ({"tanks": "Tanks"}, ["markts"])
