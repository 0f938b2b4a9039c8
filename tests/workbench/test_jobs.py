"""Jobs in processes of their own."""

import time

import psutil
import pytest

from carbonwake.workbench.jobs.runner import Kind, Runner, Spare
from carbonwake.workbench.state.cells import Edit
from carbonwake.workbench.state.voyages import voyages_in
from tests.workbench.chains import FERRY_PROFIT, opened, workspace


def until(runner, holds):
    for _ in range(6000):
        runner.poll()
        if holds():
            return
        time.sleep(0.02)
    runner.abandon()
    pytest.fail("the job never got there")


def test_a_crashed_job_changes_nothing_and_says_so(tmp_path):
    space = workspace(tmp_path)
    space.edit([Edit(("markets", "town", "price"), "12")], "price")
    runner, before = Runner(space, Spare()), space.now
    runner.plan()
    assert "stopped while it was planning" in Runner(opened(tmp_path), Spare()).space.notice
    psutil.Process(runner.job.process._child.pid).kill()
    until(runner, lambda: not runner.job)
    assert (space.now is before, "crashed" in space.notice) == (True, True)


def test_a_plan_that_began_before_an_edit_keeps_the_edit_and_says_that_it_is_outdated(tmp_path):
    space = workspace(tmp_path)
    (voyage,) = voyages_in(space.now.plan)
    space.reschedule(voyage, voyage.moved(-3), "moved")
    runner = Runner(space, Spare())
    runner.plan()
    space.edit([Edit(("markets", "town", "price"), "12")], "price")
    until(runner, lambda: not runner.job)
    assert space.now.result.cost == pytest.approx(-FERRY_PROFIT - 4000)
    assert ("before your last edits" in space.notice, space.finding(Kind.PLAN, space.now.state)) == (True, None)


def test_a_stopped_job_keeps_its_best_plan(tmp_path):
    """A hedge is the one job that lasts on so small a chain."""
    space = workspace(tmp_path)
    runner = Runner(space, Spare())
    runner.hedge()
    until(runner, lambda: runner.job.process.progress.doing.startswith("hedging"))
    assert runner.job.process.progress.best_cost == pytest.approx(-FERRY_PROFIT)
    runner.stop()
    until(runner, lambda: not runner.job)
    assert (space.now.draft.label, space.now.result.ok) == ("Hedged the plan; stopped early", True)
