"""Plan low-carbon supply chains, and prove each plan by simulation."""

from carbonwake.api import check, example, run, simulate
from carbonwake.public_result import Result
from carbonwake.stress_test import stress
from carbonwake.studies.api import compare, front, sweep
from scenarios.errors import CarbonwakeError, InputError, NoPlanError

__version__ = "0.1.0"
__all__ = [
    "CarbonwakeError",
    "InputError",
    "NoPlanError",
    "Result",
    "check",
    "compare",
    "example",
    "front",
    "run",
    "simulate",
    "stress",
    "sweep",
]
