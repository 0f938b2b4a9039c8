"""What passes between the server and a job's process, as pickles on its standard input and output."""

from typing import Any, NamedTuple

from scenarios.chain.plan import Plan

STOP = "stop"


class Task(NamedTuple):
    command: str  # run or stress
    scenario: dict[str, Any]
    flags: dict[str, Any]


class Answer(NamedTuple):
    failure: str = ""  # as the command line words it
    summary: dict[str, Any] | None = None
    plan: Plan = ()
    changes: list[list[str]] | None = None
    needs_time: bool = False  # its time limit ended it before it had a plan of its own
