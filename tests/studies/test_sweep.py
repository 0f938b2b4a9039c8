import json
import signal
from dataclasses import replace

import pandas as pd
import pytest

import carbonwake
from carbonwake.studies.vary import read_axes
from coupling import batch
from coupling.chain import run as chain_run
from tests.report.pages import captions, tags
from tests.studies.chains import MUST_FILL, THREE_SOURCES


@pytest.fixture
def chain(write):
    return write(THREE_SOURCES)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("k=0:0.3:0.1", ["0", "0.1", "0.2", "0.3"]),
        ("k=0:100:40", ["0", "40", "80"]),
        ("k=1e3:0:-500", ["1000", "500", "0"]),
        ("k=5:5:1", ["5"]),
        ("k= 1, null ,day", ["1", "null", "day"]),
        ("k={cap: 5, tax: 1},[1,2]", ["{cap: 5, tax: 1}", "[1,2]"]),
        ("k=\"a,b\",it's,d'or", ['"a,b"', "it's", "d'or"]),
    ],
)
def test_values_are_read_as_written(text, values):
    assert read_axes(text) == [("k", values)]


def test_a_tax_sweep_gives_the_plans_worked_out_on_paper(cli, chain, tmp_path):
    out = tmp_path / "out"
    ran = cli("sweep", chain, "--vary", "policy.tax=0:30:15", "--out", out)
    assert (ran.status, ran.stderr) == (0, "") and "5,400" in ran.stdout
    table = pd.read_csv(out / "sweep.csv")
    assert table["policy.tax"].tolist() == [0, 15, 30]
    assert table["co2"].tolist() == pytest.approx([200, 150, 90])
    assert table["cost"].tolist() == pytest.approx([1000, 1500 + 15 * 150, 2700 + 30 * 90])
    assert table["costs.carbon"].tolist() == pytest.approx([0, 2250, 2700])
    replayed = carbonwake.simulate(chain, out / "sweep/3/plan.csv", set={"policy.tax": 30})
    assert replayed.cost == pytest.approx(5400)
    assert replayed.input_hash == json.loads((out / "sweep/3/summary.json").read_text())["input_hash"]
    page = (out / "report.html").read_text()
    assert {"Cost", "Emissions", "Marginal abatement cost", "Source"} <= set(captions(page))
    assert "10 per tonne for the first 50 t CO2e avoided, and 20 for the last of 110" in page


def test_a_grid_has_every_pair_and_a_point_with_no_plan_is_a_row(write, tmp_path):
    vary = {"policy.cap": [None, 120, 80], "supplies.wind.price": (50, 70)}
    result = carbonwake.sweep(write(MUST_FILL), vary, out=tmp_path / "out")
    table = result.sweep
    assert result.ok and table["status"].tolist() == ["optimal"] * 4 + ["infeasible"] * 2
    assert table["cost"].tolist()[:4] == pytest.approx([1000, 1000, 2100, 2400])
    assert table["cost"][4:].isna().all() and "cap" in table["reason"][4]
    assert [plan is not None for plan in result.plans] == [True] * 4 + [False] * 2
    page = (tmp_path / "out/report.html").read_text()
    assert "a heat map" in page and "Marginal abatement cost" not in page  # a price moves the cost by itself
    result.plans[2].save(tmp_path / "one")
    assert "policy.cap=120" in (tmp_path / "one/report.html").read_text()


def test_a_sweep_with_no_plan_at_all_exits_with_1_and_says_why(cli, write, tmp_path):
    ran = cli("sweep", write(MUST_FILL), "--vary", "policy.cap=10,20", "--out", tmp_path / "out")
    assert ran.status == 1 and "policy.cap=10" in ran.stderr
    assert pd.read_csv(tmp_path / "out/sweep.csv")["status"].tolist() == ["infeasible"] * 2


def test_the_scenario_need_only_be_valid_with_the_varied_key(chain):
    table = carbonwake.sweep(chain, "policy.cap=100,200", set="policy.trade_price=15").sweep
    assert table["cost"].tolist() == pytest.approx([1500 + 15 * 50, 1500 - 15 * 50])


def test_runs_take_the_flags_of_run(chain):
    table = carbonwake.sweep(chain, "supplies.wind.rate=0,100", minimize="co2", method="exact").sweep
    assert table["co2"].tolist() == pytest.approx([150, 0], abs=1e-3) and set(table["method"]) == {"exact"}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "--vary: is needed"),
        (["--vary", "policy.tax"], "key=FROM:TO:STEP"),
        (["--vary", "policy.tax=0:10"], "three numbers"),
        (["--vary", "policy.tax=0:nan:1"], "three numbers"),
        (["--vary", "policy.tax=0:10:0"], "never leads"),
        (["--vary", "policy.tax=10:0:5"], "never leads"),
        (["--vary", "policy.tax=0:1e30:1e-30"], "2,000 points"),
        (["--vary", "policy.tax=1:50:1", "--vary", "policy.cap=1:50:1"], "2,000 points"),
        (["--vary", "policy.tax=1,,2"], "missing"),
        (["--vary", "policy.tax=1,1.0"], "twice"),
        (["--vary", "policy.tax=1", "--vary", "policy.tax=2"], "twice"),
        (["--vary", "policy.txa=1,2"], "--vary policy.txa=1: policy has no 'txa'; did you mean 'tax'?"),
        (["--vary", "policy.tax=1,-5,2"], "--vary policy.tax=-5"),
        (["--vary", "policy.tax=1,2", "--method", "dp"], "--method"),
        (["--vary", "policy.tax=1,2", "--scheduler", "nowhere"], "tcp://HOST:PORT"),
    ],
)
def test_bad_flags_are_refused_before_any_run(cli, chain, tmp_path, monkeypatch, flags, message):
    monkeypatch.setattr(chain_run, "run", lambda *_: pytest.fail("a point was planned"))
    ran = cli("sweep", chain, *flags, "--out", tmp_path / "out")
    assert ran.status == 2 and message in ran.stderr and not (tmp_path / "out").exists()


def test_an_unlucky_point_takes_a_better_plan_from_along_the_row(chain, monkeypatch):
    real = chain_run.run

    def blind_to_a_high_tax(scenario, options, clock):
        if scenario.policy.tax < 35:
            return real(scenario, options, clock)
        coal = real(scenario.model_copy(update={"policy": type(scenario.policy)()}), options, clock)
        return replace(coal, summary=coal.summary | {"cost": 1000 + 200 * scenario.policy.tax, "bound": None})

    monkeypatch.setattr(chain_run, "run", blind_to_a_high_tax)
    table = carbonwake.sweep(chain, "policy.tax=0,30,40,50", jobs=1).sweep
    assert table["co2"].tolist() == pytest.approx([200, 90, 90, 90])
    assert table["cost"].tolist()[2:] == pytest.approx([2700 + 40 * 90, 2700 + 50 * 90])
    assert table["plan_from"].tolist()[2:] == [2, 2]


def test_a_plan_is_not_tried_where_its_days_or_assets_are_missing(chain):
    table = carbonwake.sweep(chain, {"days": [2, 1], "supplies.gas": [None]}, set="policy.tax=15").sweep
    assert table["cost"].tolist() == pytest.approx([8000, 4000])
    table = carbonwake.sweep(chain, "supplies.gas={tank: hub, price: 1},null").sweep
    assert table["cost"].tolist() == pytest.approx([100, 1000])


def test_ctrl_c_keeps_the_finished_rows_and_the_same_command_resumes(chain, tmp_path, monkeypatch):
    real, taxes, out = chain_run.run, [], tmp_path / "out"

    def interrupted_once(scenario, options, clock):
        taxes.append(scenario.policy.tax)
        if len(taxes) == 3:
            signal.raise_signal(signal.SIGINT)
        return real(scenario, options, clock)

    monkeypatch.setattr(chain_run, "run", interrupted_once)
    first = carbonwake.sweep(chain, "policy.tax=0:45:15", out=out, jobs=1)
    assert first.status == "interrupted" and first.sweep["status"].tolist() == ["optimal"] * 2 + ["not_run"] * 2
    second = carbonwake.sweep(chain, "policy.tax=0:45:15", out=out, jobs=1)
    assert taxes == [0, 15, 30, 30, 45] and second.resumed == 2
    assert second.sweep["co2"].tolist() == pytest.approx([200, 150, 90, 90])
    assert not list(out.glob(".*"))


def test_a_shorter_sweep_leaves_no_plans_of_the_longer_one_but_keeps_the_users_files(chain, tmp_path):
    carbonwake.sweep(chain, "policy.tax=1,2,3", out=tmp_path / "out")
    (tmp_path / "out/sweep/2/notes.txt").write_text("mine")
    carbonwake.sweep(chain, "policy.tax=1", out=tmp_path / "out")
    left = {path.relative_to(tmp_path / "out/sweep").as_posix() for path in (tmp_path / "out/sweep").rglob("*")}
    assert left == {"1", "1/plan.csv", "1/summary.json", "2", "2/notes.txt"}


def test_a_users_values_stay_text(chain, tmp_path):
    carbonwake.sweep(chain, {"name": ["=1+1", "<script>x</script>"]}, out=tmp_path)
    assert (tmp_path / "sweep.csv").read_text().splitlines()[1].startswith("'=1+1,")
    assert tags((tmp_path / "report.html").read_text()).count("script") == 1  # the page's own


def test_the_rows_are_the_same_here_on_a_pool_and_on_a_scheduler(chain, monkeypatch):
    from distributed import LocalCluster

    def rows(**where):
        result = carbonwake.sweep(chain, ["policy.tax=0:30:15", "markets.town.ci_limit=null,1.2"], **where)
        return result.sweep.drop(columns="seconds").to_csv() + result.levers.to_csv()

    here = rows(jobs=1)
    ours = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=False, protocol="tcp://", **ours) as cluster:
        assert rows(scheduler=cluster.scheduler_address) == here
        assert sum(worker.state.executed_count for worker in cluster.workers.values()) >= 6
    monkeypatch.setattr(batch, "START_SECONDS", -1)
    monkeypatch.setattr(chain_run, "run", lambda *_: pytest.fail("a point was planned in this process"))
    assert rows(jobs=2) == here
