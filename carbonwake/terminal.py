"""What the terminal shows: a short summary on stdout, and progress and warnings on stderr."""

import os
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any, TextIO

from carbonwake.kinds import KINDS
from carbonwake.result import Result

PLAIN_PROGRESS_SECONDS = 10
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_warned: set[str] = set()
_TOTALS = {"cost": ("cost", ""), "co2": ("emissions", " t CO2e")}  # key of the summary: label, unit


def say(text: str, error: bool = False) -> None:
    """Prints text as text: a name cannot move the cursor or change the colours."""
    stream = sys.stderr if error else sys.stdout
    safe = _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)
    encoding = stream.encoding or "utf-8"
    print(safe.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


def warn(warnings: Iterable[str]) -> None:
    """Shows each warning once: a long command shows those that it knows before the wait, and the rest after it."""
    for warning in warnings:
        if warning not in _warned:
            _warned.add(warning)
            say(f"warning: {warning}", error=True)


def figure(value: float) -> str:
    """A number as a planner reads it: thousands apart, and no more digits than matter."""
    if isinstance(value, int):
        return f"{value:,}"
    return f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:,.2f}" if abs(value) >= 100 else f"{value:.5g}"


def result_text(result: Result) -> str:
    """The summary, and the main columns of a study's table."""
    if not result.plans:
        return summary_text(result.summary)
    from carbonwake.studies.listing import listing

    return "\n".join([summary_text(result.summary), *listing(result)])


def summary_text(summary: dict[str, Any]) -> str:
    head, rows = summary_parts(summary)
    return "\n".join([head, *(f"  {label:<15}{text}" for label, text in rows.items())])


def summary_parts(summary: dict[str, Any]) -> tuple[str, dict[str, str]]:
    """The headline, and each figure by its label."""
    verdict = {True: "compliant", False: "NOT compliant", None: None}[summary.get("compliant")]
    states = ", ".join(state.replace("_", " ") for state in (summary.get("status"), verdict) if state)
    own = KINDS[summary["kind"]].figures if "kind" in summary else {}
    shown = {**_TOTALS, **own, "bound": ("proven bound", "")}
    rows = {label: figure(summary[key]) + unit for key, (label, unit) in shown.items() if summary.get(key) is not None}
    if "compliance_probability" in summary:
        rows = _risk_rows(summary, shown)
    if summary.get("gap") is not None:
        rows["proven gap"] = f"{summary['gap']:.2%}"
    if summary.get("method"):
        rows["method"] = f"{summary['method']}, {summary['seconds']:.1f} s"
    return f"{summary.get('name') or 'scenario'}: {states}" if states else summary.get("command", ""), rows


def _risk_rows(summary: dict[str, Any], labels: dict[str, tuple[str, str]]) -> dict[str, str]:
    low, high = summary["compliance_interval"]
    share = f"{summary['compliance_probability']:.1%} of {summary['runs']:,} rollouts"
    rows = {"compliance": f"{share} (95% interval {low:.1%} to {high:.1%})"}
    if "target" in summary:
        rows["target"] = f"{summary['target']:g}, {'reached' if summary['target_reached'] else 'NOT reached'}"
        rows["margin"] = f"{summary['margin']:.1%}, at an extra cost of {figure(summary['extra_cost'])}"
    for key, spread in summary["statistics"].items():
        label, unit = labels[key]
        rows[label] = f"mean {figure(spread['mean'])}{unit}, P5 {figure(spread['p5'])}, P95 {figure(spread['p95'])}"
    return rows


@contextmanager
def progress_display(warnings: Iterable[str], seconds: float | None) -> Iterator[Callable[[str, float | None], None]]:
    """Shows the warnings before the wait, then a bar in a terminal, or a line now and then in a log."""
    warn(warnings)
    started = time.monotonic()
    shown = phase_started = started
    phase_done = 0.0

    def line(doing: str, done: float | None) -> str:
        nonlocal phase_started, phase_done
        now = time.monotonic()
        if not done or done < phase_done:
            phase_started = now
        phase_done = done or 0.0
        if seconds is not None:
            return f"{doing}; {max(0.0, started + seconds - now):.0f} s left"
        if done and now > phase_started:
            return f"{doing}; about {(now - phase_started) * (1 - done) / done:.0f} s left"
        return doing

    def log(doing: str, done: float | None) -> None:
        nonlocal shown
        text = line(doing, done)
        if time.monotonic() - shown >= PLAIN_PROGRESS_SECONDS:
            shown = time.monotonic()
            say(text, error=True)

    if not sys.stderr.isatty():
        yield log
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = TimeElapsedColumn(), BarColumn(20), TextColumn("{task.description}", markup=False)
    with _own_stderr() as stream, Progress(*columns, console=Console(file=stream), transient=True) as bar:
        task = bar.add_task("starting", total=1.0)
        # Never quite full, since a full bar stops its timer.
        yield lambda doing, done: bar.update(task, description=line(doing, done), completed=min(done or 0.0, 0.999))


def _own_stderr() -> AbstractContextManager[TextIO]:
    """A second handle on the terminal, so that the bar moves on while standard error is diverted to quieten SCIP."""
    try:
        return open(os.dup(sys.stderr.fileno()), "w", encoding=sys.stderr.encoding, errors="backslashreplace")
    except OSError:  # a stream that is no file, as in some editors
        return nullcontext(sys.stderr)
