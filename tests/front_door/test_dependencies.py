"""What older or newer versions of our dependencies could break. `make test-lowest` runs all tests on the oldest."""

import importlib
import subprocess
import sys
from types import SimpleNamespace

import pytest
import typer
from pyomo.common import dependencies

import opt
from carbonwake.cli import app


@pytest.mark.parametrize("command", typer.main.get_command(app).commands)
def test_every_command_has_its_help(cli, command):
    ran = cli(command, "--help")
    assert (ran.status, ran.stdout.startswith(f"Usage: carbonwake {command}")) == (0, True)


@pytest.mark.parametrize(
    "finder",
    [None, SimpleNamespace(), SimpleNamespace(_callbacks={"scipy"}), SimpleNamespace(_callbacks={})],
    ids=["no finder", "no list", "another type of list", "other entries"],
)
def test_a_pyomo_that_has_changed_its_private_list_of_callbacks_can_be_imported(monkeypatch, finder):
    monkeypatch.delattr(dependencies, "DeferredImportCallbackFinder", raising=False)
    if finder is not None:
        monkeypatch.setattr(dependencies, "DeferredImportCallbackFinder", finder, raising=False)
    before = repr(finder)
    assert (importlib.reload(opt), repr(finder)) == (opt, before)


def test_a_run_does_not_wait_for_scipys_statistics():
    script = "import sys, carbonwake; carbonwake.run('blend'); print('scipy.stats' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False\n"
