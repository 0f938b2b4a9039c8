"""`simulate`, `check` and `example`, from the command line and from Python."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import carbonwake
from carbonwake.output import csv_bytes
from carbonwake.staging import write_files
from scenarios.bundled import FOLDER, examples
from scenarios.chain.plan import Step, read_plan
from scenarios.chain.schema import Chain

BLEND_PLAN = FOLDER / "blend-plan.csv"


def test_simulate_writes_the_summary_and_tables_and_keeps_other_files(cli, write, tmp_path):
    notes = write("mine", "out/notes.txt")
    status, stdout, stderr = cli("simulate", "blend", BLEND_PLAN, "--out", notes.parent)
    assert (status, stderr, notes.read_text()) == (0, "", "mine")
    assert "executed, compliant" in stdout
    summary = json.loads((notes.parent / "summary.json").read_text(), parse_constant=pytest.fail)
    expected = {"format": 1, "kind": "chain", "bound": None, "gap": None, "compliant": True, "deviations": 0}
    assert {key: summary[key] for key in expected} == expected
    assert (summary["co2"], summary["mean_ci"]) == pytest.approx((2000, 9500 / 35000))
    assert {"seconds", "seed", "input_hash", "versions", "method", "costs", "emissions"} <= set(summary)
    headers = {path.stem: path.read_text().splitlines()[0] for path in notes.parent.glob("*.csv")}
    assert headers["tanks"] == "day,tank,level,ci"
    assert headers["deviations"] == "day,asset,planned,done,cause"
    assert headers["deliveries"].startswith("day,market,demand,sold,ci,ci_limit,ci_opening,")
    assert {"plan", "voyages", "emissions"} <= set(headers)
    assert (notes.parent / "report.html").exists()
    assert not list(notes.parent.glob(".*"))


@pytest.mark.parametrize(
    ("setting", "verdict"),
    [
        ("markets.*.ci_limit=0.2", "breached, NOT compliant"),
        ("markets.*.demand=1", "deviated, compliant"),
        ("policy.cap=100", "breached"),
    ],
)
def test_simulate_exits_1_when_the_plan_deviates_or_breaches_a_limit(cli, setting, verdict):
    status, stdout, _ = cli("simulate", "blend", BLEND_PLAN, "--set", setting)
    assert status == 1
    assert verdict in stdout


def test_an_empty_plan_on_a_chain_of_one_tank_has_no_mean_ci(write, tmp_path):
    scenario = write({"format": 1, "days": 1, "tanks": {"a": None}})
    result = carbonwake.simulate(scenario, write(",".join(Step._fields), "mine.csv"), out=tmp_path / "out")
    assert (result.ok, result.cost, result.mean_ci, len(result.deliveries)) == (True, 0, None, 0)


def test_simulating_a_plan_into_its_own_folder_leaves_it_as_written(write):
    text = BLEND_PLAN.read_text() + "\n\n"
    plan = write(text, "plan.csv")
    carbonwake.simulate("blend", plan, out=plan.parent)
    assert plan.read_text() == text


def test_results_never_replace_an_input(write):
    plan = write(BLEND_PLAN.read_text(), "voyages.csv")
    with pytest.raises(carbonwake.InputError, match="would replace your input"):
        carbonwake.simulate("blend", plan, out=plan.parent)
    assert [path.name for path in plan.parent.iterdir()] == ["voyages.csv"]


def test_a_full_disk_leaves_the_earlier_files_whole(write, tmp_path, monkeypatch):
    write("old", "a.csv")
    synced = []

    def full_at_the_second_file(descriptor):
        synced.append(descriptor)
        if len(synced) == 2:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_at_the_second_file)
    with pytest.raises(carbonwake.InputError, match="No space left"):
        write_files({"a.csv": b"new", "b.csv": b"new"}, tmp_path)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.csv": "old"}


def test_a_written_plan_reads_back_exactly_and_its_names_are_never_formulas(tmp_path):
    names = ["=SUM(A1)", "'=x", "-1", "@a", "NA", "007", 'a,"b"', "Göteborg 港", "two\nlines"]
    markets = {name: {"tank": "a"} for name in names}
    chain = Chain.model_validate({"format": 1, "days": 1, "tanks": {"a": {}}, "markets": markets})
    plan = tuple(Step(1, "sell", name, "", "", 10 ** (2 * n - 9) / 3) for n, name in enumerate(names))
    path = tmp_path / "plan.csv"
    path.write_bytes(csv_bytes(pd.DataFrame(plan, columns=Step._fields)))
    assert read_plan(path, chain) == plan
    assert not pd.read_csv(path, keep_default_na=False).asset.str.match("[=+@-]").any()


def test_a_plan_may_have_its_columns_in_any_order_and_spaces_blank_rows_and_capitals(write):
    text = "\ufeffAmount, Day,Action,Asset,Option,To\r\n 25000 ,1.0,SAIL, aurora ,service,port\r\n , ,,,,\r\n"
    result = carbonwake.simulate("blend", write(text, "plan.csv"))
    assert result.plan.to_numpy().tolist() == [[1, "sail", "aurora", "service", "port", 25000]]


def test_check_warns_of_what_cannot_work_and_still_exits_0(cli, write):
    path = write("format: 1\ndays: 1\ntanks: {a: {}}\nmarkets:\n  shop: {tank: a, demand: 1, price: 1}")
    status, stdout, stderr = cli("check", path)
    assert (status, stdout) == (0, "scenario: valid\n")
    assert f"warning: {path}, line 5: markets.shop: nothing reaches its tank 'a'" in stderr


def test_a_name_cannot_send_control_codes_to_the_terminal(cli):
    stdout = cli("check", "blend", "--set", r'name="\e[2Jred"').stdout
    assert stdout.startswith(r"\x1b[2Jred")


def test_debug_shows_the_error_itself(cli):
    with pytest.raises(carbonwake.InputError):
        cli("check", "nowhere", "--debug")


def test_example_lists_every_bundled_example(cli):
    listed = [line.split()[0] for line in cli("example").stdout.splitlines()]
    assert {"blend", "milk-run", "blender", "one-port", "global"} <= set(listed)


@pytest.mark.parametrize("name", examples())
def test_a_copied_example_means_the_same_as_the_bundled_one(cli, tmp_path, name):
    assert cli("example", name, tmp_path / "new").status == 0
    assert carbonwake.check(tmp_path / "new" / f"{name}.yaml").input_hash == carbonwake.check(name).input_hash


def test_example_never_replaces_an_edited_copy(cli, write, tmp_path):
    assert [cli("example", "blend", tmp_path).status for _ in range(2)] == [0, 0]
    edited = write("edited", "blend.yaml")
    assert (cli("example", "blend", tmp_path).status, edited.read_text()) == (2, "edited")
    assert "did you mean 'blend'?" in cli("example", "blnd").stderr


@pytest.mark.parametrize("arguments", [["--help"], ["check", "one-port"]])
def test_quick_commands_import_nothing_heavy(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "carbonwake", *arguments]
    ran = subprocess.run(command, capture_output=True, text=True, check=True, cwd=Path(carbonwake.__file__).parents[1])
    imported = {line.split("|")[-1].strip() for line in ran.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "scipy", "pyomo", "simpy", "matplotlib", "searoute", "jinja2"}
