"""What the terminal shows: a short summary on stdout, and progress and warnings on stderr."""

import os
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any, TextIO

from carbonwake.figures import (
    NOISE,
    as_profit,
    basis,
    bound_text,
    doubt_and_remedy,
    figure,
    figure_in,
    gap_text,
    hedge_verdict,
    money,
    name_and_unit,
    relabelling,
    without_noise,
)
from carbonwake.kinds import KINDS
from carbonwake.listing import listing
from carbonwake.result import Result
from scenarios.errors import CarbonwakeError
from scenarios.job import COMPILING, NOT_KEPT
from scenarios.wording import tonnes

PLAIN_PROGRESS_SECONDS = 10
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_warned: set[str] = set()


def say(text: str, error: bool = False) -> None:
    """Prints text as text: a name cannot move the cursor or change the colours."""
    stream = sys.stderr if error else sys.stdout
    safe = _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)
    encoding = stream.encoding or "utf-8"
    print(safe.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


def error_text(error: Exception) -> str:
    if isinstance(error, CarbonwakeError):
        return f"error: {error}"
    return f"internal error: {error!r}; please report it with --debug"


def warn(warnings: Iterable[str]) -> None:
    """Shows each warning once: a long command shows those that it knows before the wait, and the rest after it."""
    for warning in warnings:
        if warning not in _warned:
            _warned.add(warning)
            say(f"warning: {warning}", error=True)


def result_text(result: Result) -> str:
    """The summary, and the main columns of a study's table."""
    return "\n".join([summary_text(result.summary), *(listing(result) if result.plans else ())])


def summary_text(summary: dict[str, Any]) -> str:
    """A search that has no plan of its own says so first."""
    head, rows = summary_parts(summary)
    lines = [
        summary.get("failure") or summary.get("stand_in"),
        head,
        *(f"  {label:<15}{text}" for label, text in rows.items()),
    ]
    return "\n".join(line for line in lines if line is not None)


def summary_parts(summary: dict[str, Any]) -> tuple[str, dict[str, str]]:
    """The headline, and each figure by its label."""
    summary, failed = without_noise(summary), "failure" in summary
    verdicts = {True: f"compliant {basis(summary)}", False: f"NOT compliant {basis(summary)}", None: None}
    verdict = "no plan" if failed else verdicts[summary.get("compliant")]
    states = ", ".join(state.replace("_", " ") for state in (summary.get("status"), verdict) if state)
    doubt, remedy = doubt_and_remedy(summary)
    if flaws := " and ".join(filter(None, (relabelling(summary), doubt))):
        states += f", but {flaws}"
    if failed or "kind" not in summary:
        rows = {}
    else:
        rows = _risk_rows(summary) if "compliance_probability" in summary else _figure_rows(summary)
    if "hedge" in summary:
        rows |= _hedge_rows(summary["hedge"])
        states += "".join(f"; {words}" for words in hedge_verdict(summary["hedge"]))
    if summary.get("command") == "advance":
        rows = {"starts": summary["start"] or f"on what was day {summary['to']}", "days": str(summary["days"])}
    if "read_by" in summary:
        rows["read by"] = summary["read_by"]
    if remedy:
        rows["what to try"] = remedy
    if summary.get("method"):
        rows["method"] = f"{summary['method']}, {summary['seconds']:.1f} s"
    return f"{summary.get('name') or 'scenario'}: {states}" if states else summary.get("command", ""), rows


def _figure_rows(summary: dict[str, Any]) -> dict[str, str]:
    rows = {}
    for key in ("cost", "co2", *KINDS[summary["kind"]].figures):
        if (value := summary.get(key)) is not None:
            label, unit = name_and_unit(summary, key)
            label, value = money(value) if key == "cost" else (label, value)
            rows[label] = figure_in(value, unit) + unit
    if optional := summary.get("optional_shortage"):
        rows["shortage"] = f"{tonnes(_less(summary['shortage'], optional))}, and {tonnes(optional)} of optional demand"
    if missed := summary.get("missed_cargoes"):
        rows["cargoes missed"] = f"{missed:,}"
    if credits := (summary.get("costs") or {}).get("credits"):
        rows["credits"] = f"{figure(abs(credits))} {'earned' if credits < 0 else 'paid'}"
    if fifo := summary.get("fifo"):
        label, amount = money(fifo["cost"])
        breaches = f"{tonnes(fifo['uncovered'])} uncovered and {tonnes(fifo['excess_co2'])} CO2e of excess"
        rows["by FIFO"] = f"{label} {figure(amount)}, " + (
            "with no breach" if fifo["compliant"] else f"with {breaches}"
        )
    if summary.get("bound") is not None:
        rows |= {"proven bound": bound_text(summary), "proven gap": gap_text(summary)}
    return rows


def _less(whole: float, part: float) -> float:
    return whole - part if whole - part > NOISE * whole else 0.0


def _risk_rows(summary: dict[str, Any]) -> dict[str, str]:
    low, high = summary["compliance_interval"]
    share = f"{summary['compliance_probability']:.1%} of {summary['runs']:,} rollouts"
    rows = {"compliance": f"{share} (95% interval {low:.1%} to {high:.1%}), {basis(summary)}"}
    if "service_probability" in summary:
        low, high = summary["service_interval"]
        rows["service"] = f"{summary['service_probability']:.1%} (95% interval {low:.1%} to {high:.1%})"
    if "target" in summary:
        rows["target"] = f"{summary['target']:g}, {'reached' if summary['target_reached'] else 'NOT reached'}"
        rows["margin"] = f"{summary['margin']:.1%}, at an extra cost of {figure(summary['extra_cost'])}"
    for key, spread in summary["statistics"].items():
        label, unit = name_and_unit(summary, key)
        if key == "cost" and spread["mean"] < 0:
            label, spread = "profit", as_profit(spread)
        mean, p5, p95 = (figure_in(spread[name], unit) for name in ("mean", "p5", "p95"))
        rows[label] = f"mean {mean}{unit}, P5 {p5}, P95 {p95}"
    return rows


def _hedge_rows(hedge: dict[str, Any]) -> dict[str, str]:
    if not hedge["worlds"]:
        return {}
    name, mean = money(hedge["mean_cost"])
    sign, worlds = (
        -1 if name == "profit" else 1,
        f"{hedge['worlds']:,} {'fresh' if hedge['fresh'] else 'tuning'} worlds",
    )
    rows = {f"mean {name}": f"{figure(mean)} in {worlds}"}
    rows |= {
        "complies in": f"{hedge['compliance_probability']:.1%}",
        "serves in": f"{hedge['service_probability']:.1%}",
    }
    if hedge["plan"] == "hedged":
        others = [figure(sign * hedge["forecast_plan_mean_cost"])]
        others += [f"{hedge[f'forecast_plan_{key}_probability']:.1%}" for key in ("compliance", "service")]
        rows = {label: f"{own}; unhedged {other}" for (label, own), other in zip(rows.items(), others, strict=True)}
        rows["buffers"] = f"cost {figure(hedge['buffer_cost'])} if the forecast holds"
    return rows


@contextmanager
def progress_display(warnings: Iterable[str], seconds: float | None) -> Iterator[Callable[[str, float | None], None]]:
    """Shows the warnings before the wait, then a bar in a terminal, or a line now and then in a log."""
    warn(warnings)
    started = time.monotonic()
    shown = phase_started = started
    phase_done, compiling_since = 0.0, None

    def line(doing: str, done: float | None) -> str:
        nonlocal started, phase_started, phase_done, compiling_since
        now = time.monotonic()
        started += now - (compiling_since or now)  # a time limit stands still meanwhile
        compiling_since = now if doing == COMPILING else None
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
        if doing in (COMPILING, NOT_KEPT) or time.monotonic() - shown >= PLAIN_PROGRESS_SECONDS:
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

        def draw(doing: str, done: float | None) -> None:
            if doing == NOT_KEPT:
                bar.console.print(doing, markup=False, highlight=False)
            # Never quite full, since a full bar stops its timer.
            bar.update(task, description=line(doing, done), completed=min(done or 0.0, 0.999))

        yield draw


def _own_stderr() -> AbstractContextManager[TextIO]:
    """A second handle on the terminal, so that the bar moves on while standard error is diverted to quieten SCIP."""
    try:
        return open(os.dup(sys.stderr.fileno()), "w", encoding=sys.stderr.encoding, errors="backslashreplace")
    except OSError:  # a stream that is no file, as in some editors
        return nullcontext(sys.stderr)
