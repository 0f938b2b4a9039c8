"""Variants side by side: their figures, the edits that differ, and their plans."""

from itertools import islice
from typing import NamedTuple

from carbonwake.report.words import label
from carbonwake.workbench.jobs.runner import Kind
from carbonwake.workbench.state.store import command_line
from carbonwake.workbench.state.variants import Variant, differences, recalled
from carbonwake.workbench.state.workspace import Now, Workspace
from carbonwake.workbench.views.headline import change_in_words, headline
from carbonwake.workbench.views.timeline import timeline

MOST_DIFFERENCES = 200
PRESENT = "Now"


class Comparison(NamedTuple):
    titles: list[str]
    figures: list[list[str]]
    differences: list[list[str]]
    has_more_differences: bool
    plans: list[tuple[str, str]]  # a title, and its timeline
    commands: list[tuple[str, str]]


def comparison(space: Workspace, chosen: list[Variant]) -> Comparison:
    """The present state comes last."""
    titles, states = [*(one.title for one in chosen), PRESENT], [*(recalled(space, one) for one in chosen), space.now]
    columns = [_figures(space, now, states[0]) for now in states]
    names = dict.fromkeys(name for column in columns for name in column)
    differing = [
        [key, *values] for key, values in islice(differences([now.data for now in states]), MOST_DIFFERENCES + 1)
    ]
    with_ships = [
        (title, now) for title, now in zip(titles, states, strict=True) if now.result and now.data.scenario.ships
    ]
    return Comparison(
        titles,
        [[name, *(column.get(name, "") for column in columns)] for name in names],
        differing[:MOST_DIFFERENCES],
        len(differing) > MOST_DIFFERENCES,
        [(title, timeline(now, None)) for title, now in with_ships],
        [(one.title, _command(one, now)) for one, now in zip(chosen, states, strict=False)],
    )


def _figures(space: Workspace, now: Now, first: Now) -> dict[str, str]:
    if not now.result:
        found = space.finding(Kind.RUN, now.state)
        if not found:
            return {"Verdict": "No plan yet"}
        verdict = {"Verdict": found.failure or found.headline.rpartition(": ")[2]}
        return verdict | {label(name[0]) + name[1:]: words for name, words in found.figures.items()}
    verdict_of_plan, figures, _ = headline(now)
    rows = {"Verdict": verdict_of_plan.headline} | {one.label: f"{one.value} {one.unit}".strip() for one in figures}
    if (
        first.result
        and now is not first
        and (change := change_in_words(now.result.cost - first.result.cost, now.result.cost))
    ):
        rows[f"{label(change.label)}, against the first"] = f"{change.value} {change.unit}".strip()
    return rows


def _command(variant: Variant, now: Now) -> str:
    return (
        command_line("simulate", variant.path, variant.beside("plan"))
        if now.result
        else command_line("run", variant.path)
    )
