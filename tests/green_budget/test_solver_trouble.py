"""Budgets whose numbers lie so far apart that SCIP complains, or gives up."""

from pathlib import Path

import pytest

import carbonwake
from opt.green_budget import whole
from opt.solvers import Solution

CASES = Path(__file__).parent / "cases"


@pytest.mark.parametrize("name", ["budget-noise", "budget-solver-error"])
def test_scip_does_not_reach_the_terminal(name, capfd):
    carbonwake.run(CASES / f"{name}.yaml", method="global", time_limit=3)
    assert capfd.readouterr() == ("", "")


def test_an_error_of_the_solver_is_not_called_a_time_limit(monkeypatch):
    monkeypatch.setattr(whole, "solve_with_products", lambda *_, **__: Solution("failed"))
    result = carbonwake.run(CASES / "budget-solver-error.yaml")
    assert result.status == "feasible"
    assert "numerical error" in result.warnings[-1]
    assert "--time-limit" not in "".join(result.warnings)
