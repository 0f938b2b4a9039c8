"""Nothing that a release offered is gone, and its files mean what they meant. More may be added to any of it."""

import json
import shutil
from pathlib import Path

import pytest

import carbonwake
from tests.release import offers

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/commands.json"))


def pinned(part):
    """Runs a test for each entry of that part of each release."""
    return pytest.mark.parametrize(
        ("release", "name", "then"),
        [
            pytest.param(release, name, entry, id=f"{release.name} {name}")
            for release in RELEASES
            for name, entry in json.loads((release / f"{part}.json").read_text("utf-8")).items()
        ],
    )


def kept(now, then):
    """What is left of the earlier names, in their present order."""
    return [name for name in now if name in then]


def without_new_keys(now, then):
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: without_new_keys(value, then[key]) for key, value in now.items() if key in then}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return [without_new_keys(*pair) for pair in zip(now, then, strict=True)]
    return now


def test_the_releases_are_stored():
    """The second still called itself 0.1.0, so its folder is named after its commit too."""
    assert {"0.1.0", "0.1.0-a20d098", "0.3.0"} <= {release.name for release in RELEASES}


@pinned("functions")
def test_a_public_name_takes_the_same_arguments(release, name, then):
    now = offers.functions()[name]
    by_position = [argument for argument in then if argument[1] != "KEYWORD_ONLY"]
    assert now[: len(by_position)] == by_position
    assert sorted(kept(now, then)) == sorted(then)
    assert [argument for argument in now if argument not in then and argument[2] == "required"] == []


@pinned("commands")
def test_a_command_keeps_its_flags_and_the_order_of_its_arguments(release, name, then):
    now = offers.commands()[name]
    arguments = [word for word in then if not word.startswith("-")]
    assert set(then) - set(now) == set()
    assert [word for word in now if not word.startswith("-")][: len(arguments)] == arguments


@pinned("examples")
def test_an_example_answers_to_its_name(release, name, then, tmp_path):
    carbonwake.example(name, tmp_path)
    copy, bundled = carbonwake.check(tmp_path / f"{name}.yaml"), carbonwake.check(name)
    assert (bundled.kind, bundled.input_hash) == (then, copy.input_hash)


@pinned("readings")
@pytest.mark.parametrize("form", ["yaml", "workbooks"])
def test_a_stored_scenario_reads_the_same(release, name, then, form):
    assert without_new_keys(offers.reading(release / form / f"{name}.yaml"), then) == then


@pinned("outputs")
def test_a_result_keeps_its_keys_files_columns_and_settled_figures(release, name, then):
    result = offers.calls(release)[name]()
    now = offers.outputs(result)
    assert set(then["keys"]) - set(now["keys"]) == set()
    assert set(then["files"]) - set(now["files"]) == set()
    assert {table: kept(now["columns"][table], old) for table, old in then["columns"].items()} == then["columns"]
    assert {key: result.summary[key] for key in then["figures"]} == pytest.approx(then["figures"], rel=1e-6)


@pytest.mark.parametrize("release", [one for one in RELEASES if (one / "workbench").exists()], ids=lambda one: one.name)
def test_a_stored_workspace_opens_with_its_history_and_variants(release, tmp_path):
    space = offers.workspace(shutil.copytree(release, tmp_path / "copy"))
    assert offers.workspace_state(space) == pytest.approx(json.loads((release / "workspace.json").read_text()))
