"""Results are written whole or not at all, whatever goes wrong in drawing them or in the folder."""

import json
import os
import re
from pathlib import Path

import pytest

import carbonwake
from carbonwake.report import page
from carbonwake.staging import write_files
from scenarios import bundled
from scenarios.job import STRICT


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def open_in_excel(monkeypatch):
    """Windows lets nobody rename or replace a file that Excel has open."""
    replace = Path.replace

    def lock(locked):
        def refusing(source, target):
            if locked in (source, target):
                raise PermissionError(13, "Access is denied")
            return replace(source, target)

        monkeypatch.setattr(Path, "replace", refusing)

    return lock


@pytest.mark.parametrize("name", ["a.csv", "c.csv", "stale.csv"])
def test_a_file_that_is_open_is_named_and_leaves_the_folder_as_it_was(tmp_path, open_in_excel, name):
    earlier = dict.fromkeys(("a.csv", "c.csv", "gone.csv", "stale.csv"), b"old")
    write_files(earlier, tmp_path)
    open_in_excel(tmp_path / name)
    new, stale = dict.fromkeys(("a.csv", "b.csv", "c.csv"), b"new"), [tmp_path / "gone.csv", tmp_path / "stale.csv"]
    with pytest.raises(carbonwake.InputError, match=re.escape(f"{tmp_path / name}: cannot be replaced") + ".*Excel"):
        write_files(new, tmp_path, stale)
    assert contents(tmp_path) == earlier


def test_files_are_made_in_a_folder_with_the_usual_permissions(tmp_path, monkeypatch):
    """On Windows a file keeps the permissions of the folder in which it was made."""
    modes, replace = [], Path.replace
    monkeypatch.setattr(Path, "replace", lambda new, to: modes.append(new.parent.stat().st_mode) or replace(new, to))
    write_files({"a.csv": b"new"}, tmp_path / "out")
    assert modes == [(tmp_path / "out").stat().st_mode]


def test_a_folder_on_a_missing_drive_is_a_usage_error(cli, monkeypatch, tmp_path):
    out, exists = tmp_path / "out", os.path.exists
    monkeypatch.setattr(os.path, "exists", lambda path: path not in (out, *out.parents) and exists(path))
    ran = cli("check", "blend", "--out", out)
    assert (ran.status, f"there is no drive {out.anchor}; connect it" in ran.stderr) == (2, True)


@pytest.mark.parametrize(
    ("command", "tables"),
    [
        (["run", "mill"], ["orders.csv"]),
        (["sweep", "mill", "--vary", "policy.tax=0,1", "--jobs", 1], ["sweep.csv", "sweep/2/summary.json"]),
    ],
)
def test_a_fault_in_drawing_costs_only_the_report(cli, tmp_path, monkeypatch, command, tables):
    monkeypatch.delenv(STRICT)
    monkeypatch.setattr(page, "render", lambda result: {}[command[0]])
    ran, written = cli(*command, "--out", tmp_path), contents(tmp_path)
    assert (ran.status, ran.stderr.count("a report could not be drawn")) == (0, 1)
    assert set(tables) <= set(written)
    assert "KeyError" in json.loads(written["summary.json"])["warnings"][-1]
    assert b"could not be drawn" in written["report.html"]


def test_examples_have_plain_names_and_answer_to_their_former_ones(write):
    assert all(re.fullmatch("[a-z]+(-[a-z]+)*", name) for name in bundled.examples())
    for former, name in bundled.FORMER_NAMES.items():
        assert carbonwake.check(write(f"extends: {former}")).input_hash == carbonwake.check(name).input_hash
