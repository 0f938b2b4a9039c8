"""However the rollouts are spread or interrupted, `runs.csv` is the same. Every process and port is the test's own."""

import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from distributed import LocalCluster

import carbonwake
from coupling import batch, cluster, pool
from coupling.chain import sample
from tests.stress.test_stress import ONE

RUNS = 600
PLAN = "day,action,asset,option,to,amount\n1,buy,s,,,10\n1,sell,m,,,10\n"
ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    (folder / "one.yaml").write_text(ONE)
    (folder / "plan.csv").write_text(PLAN)
    return {"scenario": folder / "one.yaml", "plan": folder / "plan.csv", "runs": RUNS, "seed": 3}


@pytest.fixture(scope="module")
def alone(study):
    return carbonwake.stress(**study, jobs=1).tables["runs"]


def test_two_jobs_give_the_same_rollouts_though_a_worker_is_killed(study, alone, monkeypatch):
    chunks, submit = [], pool.Pool.submit

    def submitting(self, *chunk):
        chunks.append(submit(self, *chunk))
        if len(chunks) == 10:
            psutil.Process(self._crews[0]._first_answer.result()).kill()
        return chunks[-1]

    monkeypatch.setattr(pool.Pool, "submit", submitting)
    monkeypatch.setattr(batch, "START_SECONDS", -1)  # however quick the rollouts are
    monkeypatch.setattr(batch, "MOST_IN_CHUNK", 25)
    assert carbonwake.stress(**study, jobs=2).tables["runs"].equals(alone)
    assert len(chunks) > 20


def test_a_scheduler_whose_workers_lack_the_files_gives_the_same_rollouts(study, alone, monkeypatch):
    ours = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, **ours) as running, running.get_client() as client:
        monkeypatch.chdir(study["scenario"].parent)  # the worker started elsewhere, so these names mean nothing there
        named = study | {"scenario": "one.yaml", "plan": "plan.csv"}
        result = carbonwake.stress(**named, jobs=1, scheduler=running.scheduler_address)
        worked = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert result.tables["runs"].equals(alone)
    assert sum(worked.values()) > 0


def test_a_killed_command_resumes_with_no_rollout_lost_or_doubled(study, alone, tmp_path, monkeypatch):
    flags = ["--plan", study["plan"], "--runs", 10**6, "--seed", 3, "--jobs", 1, "--out", tmp_path]
    command = [sys.executable, "-m", "carbonwake", "stress", study["scenario"], *flags]
    with subprocess.Popen(list(map(str, command)), cwd=ROOT, stderr=subprocess.DEVNULL) as process:
        try:
            while process.poll() is None and sum(path.read_bytes().count(b"\n") for path in tmp_path.iterdir()) < 3:
                time.sleep(0.02)
        finally:
            process.kill()
    resumed, finished = [], batch.Batch.finished
    monkeypatch.setattr(batch.Batch, "finished", lambda self: resumed.append(self.resumed) or finished(self))
    assert carbonwake.stress(**study, jobs=1, out=tmp_path).tables["runs"].equals(alone)
    assert resumed[0] > 0
    assert not list(tmp_path.glob(".*"))


def test_ctrl_c_reports_the_rollouts_so_far(study, alone, monkeypatch):
    add = sample.Sample.add

    def adding(self, run, *rest):
        add(self, run, *rest)
        if run == 5:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(sample.Sample, "add", adding)
    monkeypatch.setattr(batch, "MOST_IN_CHUNK", 25)
    result = carbonwake.stress(**study, jobs=1)
    assert (result.status, 5 <= result.runs < RUNS) == ("interrupted", True)
    assert result.tables["runs"].equals(alone[: result.runs])


def test_a_scheduler_that_does_not_answer_is_a_usage_error(cli, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        ran = cli("stress", "one-port-uncertain", "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert (ran.status, "no Dask scheduler answers" in ran.stderr) == (2, True)
