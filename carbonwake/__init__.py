"""Plan low-carbon supply chains, and prove each plan by simulation."""

from carbonwake.api import check, example, export, run, simulate
from carbonwake.next_week import advance
from carbonwake.public_result import Result
from carbonwake.serving import serve
from carbonwake.stress_test import stress
from carbonwake.studies.api import compare, front, sweep
from carbonwake.watch import Progress
from scenarios.errors import CarbonwakeError, InputError, NoPlanError

__version__ = "0.3.0"
__all__ = [
    "CarbonwakeError",
    "InputError",
    "NoPlanError",
    "Progress",
    "Result",
    "advance",
    "check",
    "compare",
    "example",
    "export",
    "front",
    "run",
    "serve",
    "simulate",
    "stress",
    "sweep",
]
