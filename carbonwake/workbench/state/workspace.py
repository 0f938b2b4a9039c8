"""One scenario under edit. Every change is on disk before it shows, and is followed by a simulation."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from carbonwake import api, kinds
from carbonwake.public_result import Result
from carbonwake.report.words import count
from carbonwake.workbench.state import data as editing
from carbonwake.workbench.state.cells import Edit, text_of
from carbonwake.workbench.state.data import Data
from carbonwake.workbench.state.folder import digest, file_name
from carbonwake.workbench.state.journal import Draft, Finding, Journal
from carbonwake.workbench.state.rescheduling import rescheduled
from carbonwake.workbench.state.source import Source
from carbonwake.workbench.state.store import Store
from carbonwake.workbench.state.topping_up import missed_load, purchases_for
from carbonwake.workbench.state.voyages import Voyage, voyages_in
from scenarios.chain.plan import Plan, read_plan, still_possible
from scenarios.document import KeyPath
from scenarios.errors import InputError, some
from scenarios.text import read_bytes
from scenarios.wording import rounded_tonnes


@dataclass(frozen=True, eq=False)
class Now:
    """All that a page shows. It is replaced whole, so that no page sees half an edit."""

    draft: Draft
    data: Data
    plan: Plan = ()
    result: Result | None = None  # the plan's simulation
    misfit: str = ""  # why a plan has none
    cost_change: float | None = None  # by the last edit

    @property
    def state(self) -> str:
        return f"{self.data.input_hash} {self.draft.plan}"

    @cached_property
    def pinned_state(self) -> str:
        return f"{self.state} {digest(str(self.draft.pins))}"

    @property
    def has_schedule(self) -> bool:
        """Whether this kind's plans can be read and changed."""
        return bool(kinds.KINDS[self.data.scenario.kind].read_plan)

    def voyage(self, key: str) -> Voyage:
        found = next((voyage for voyage in voyages_in(self.plan) if voyage.key == key), None)
        if found is None:
            raise InputError("that voyage is no longer in the plan; choose it again")
        return found


class Workspace:
    def __init__(self, source: Source) -> None:
        self.source, self.name = source, f"{file_name(source.path.stem)}-{digest(source.identity)[:6]}"
        self.home = source.folder.own / self.name
        self.store = Store(source.folder, self.home / "steps")
        self.journal = Journal(source.folder.inside(self.home / "history.jsonl"))
        self.variants_saved = 0  # so that every page knows when to list them again
        self.notice = ""  # what happened while nobody was looking
        self.now = self._recalled(self.journal.draft, None)
        self._note_source(
            "The scenario's files have changed since you last worked on it. Your edits lie over the new data."
        )
        self._take_given_plan()

    def edit(self, edits: list[Edit], label: str) -> None:
        if edits:
            self._step(label, editing.edited(self.now.data, edits))

    def remove_row(self, row: KeyPath, label: str) -> None:
        self._step(label, editing.without_row(self.now.data, row))

    def discard_wrong_cells(self) -> None:
        self._step("Discarded the wrong cells", replace(self.now.data, held=(), faults={}))

    def delay(self, ship: str, day: int, days: int, label: str) -> None:
        rows = [*self.now.data.reading.document.get("surprises", ()), {"day": day, "ship": ship, "delay": days}]
        data = editing.with_edits(self.now.data, [Edit(("surprises",), text_of(rows))])
        self._step(label, editing.edited(data, self.now.data.held))

    def reschedule(self, old: Voyage | None, new: Voyage | None, label: str) -> Voyage | None:
        """Returns the new voyage as it turned out."""
        now = self.now
        plan, pins, voyage, remarks = rescheduled(now.data.scenario, now.plan, now.draft.pins, old, new)
        after = self._after("; ".join([label, *remarks]), now.data, plan, pins)
        self._keep(self._topped_up(after, voyage) if voyage else after)
        return voyage

    def _topped_up(self, now: Now, voyage: Voyage) -> Now:
        """Only if the ship then loads on its day."""
        chain = now.data.scenario
        if not (now.result and (load := missed_load(chain, voyage, now.result))):
            return now
        if not (rows := purchases_for(chain, now.plan, load, now.result)):
            return now
        supplies = some(dict.fromkeys(row.asset for row in rows))
        bought = f"{rounded_tonnes(sum(row.amount for row in rows))} t more of {supplies}"
        plan = tuple(sorted((*now.plan, *rows), key=lambda row: row.day))
        topped = self._after(f"{now.draft.label}; bought {bought} for it", now.data, plan, now.draft.pins)
        return topped if topped.result and missed_load(chain, voyage, topped.result) != load else now

    def pin(self, voyages: Iterable[Voyage], is_pinned: bool, label: str) -> None:
        voyages = list(voyages)
        theirs = {row[:-1] for voyage in voyages for row in voyage.rows}
        pins = [row for row in self.now.draft.pins if row[:-1] not in theirs]
        pins += [row for voyage in voyages for row in voyage.to_pin] if is_pinned else []
        self._keep(replace(self.now, draft=replace(self.now.draft, label=label, pins=tuple(pins)), cost_change=None))

    def take(self, label: str, plan: Plan | None, data: Data | None = None, pins: Plan | None = None) -> None:
        """A whole plan, from a job, a file or a variant."""
        self._step(label, data or self.now.data, plan, pins)

    def undo(self) -> None:
        self._go_to(self.journal.at - 1)

    def redo(self) -> None:
        self._go_to(self.journal.at + 1)

    def read_again(self) -> None:
        """If the files now have faults, the earlier reading stays."""
        self.source = self.source.again()
        self.now = self._recalled(self.journal.draft, self.now)
        self._note_source("")
        self._take_given_plan()

    def finding(self, job: str, state: str) -> Finding | None:
        """The latest of that job which holds for that state."""
        return next((one for one in self.journal.findings[::-1] if one.job == job and one.state == state), None)

    def result_file(self, report: str, name: str) -> bytes:
        """One that a job wrote."""
        if not any(finding.report == report for finding in self.journal.findings):
            raise InputError("there is no such report; run the job again")
        with self.source.folder.reading():
            return read_bytes(self.home / "results" / report / name)

    def _note_source(self, if_changed: str) -> None:
        own = self.source.reading.loaded.input_hash
        self.notice = if_changed if self.journal.facts.get("source", own) != own else ""
        self.journal.note(source=own)

    def _take_given_plan(self) -> None:
        """Only once, so that the same command after a restart goes on with the edits."""
        if path := self.source.plan_file:
            scenario = self.source.reading.loaded.scenario
            plan = kinds.part(scenario.kind, "read_plan", "PLAN")(path, scenario)
            if (name := self.store.plan_file(plan).name) != self.journal.facts.get("given_plan"):
                self.take(f"Opened {path.name}", plan)
                self.journal.note(given_plan=name)

    def _step(self, label: str, data: Data, plan: Plan | None = None, pins: Plan | None = None) -> None:
        self._keep(self._after(label, data, plan, pins))

    def _keep(self, now: Now) -> None:
        self.journal.add(now.draft)
        self.now = now

    def _after(self, label: str, data: Data, plan: Plan | None, pins: Plan | None) -> Now:
        """The state that an edit would lead to. None leaves the plan, or the pins, as they are."""
        before = self.now
        name, pins = before.draft.plan, before.draft.pins if pins is None else pins
        if plan is not None or name:
            wanted = before.plan if plan is None else plan
            fitting = still_possible(wanted, data.scenario)
            if lost := len(wanted) - len(fitting):
                label += f"; {count(lost, 'row')} of the plan no longer fit, and went"
            name = self.store.plan_file(fitting).name if plan is not None or lost else name
            rows = {row[:-1] for row in fitting} if pins else set()
            plan, pins = fitting, tuple(row for row in pins if row[:-1] in rows)
        return self._simulated(Draft(label, data.overlay, data.held, name, pins), data, plan or (), before)

    def _go_to(self, position: int) -> None:
        if 0 <= position < len(self.journal.drafts):
            now = self._recalled(self.journal.drafts[position], self.now)
            self.journal.go_to(position)
            self.now = now

    def _recalled(self, draft: Draft, before: Now | None) -> Now:
        data = editing.laid_over(self.source, draft.overlay, draft.held)
        if not draft.plan:
            return Now(draft, data)
        try:
            plan = read_plan(self.store.path(draft.plan), data.scenario)
        except InputError as error:
            return Now(draft, data, misfit=str(error))
        return self._simulated(draft, data, plan, before)

    def _simulated(self, draft: Draft, data: Data, plan: Plan, before: Now | None) -> Now:
        if not draft.plan:
            return Now(draft, data)
        try:
            result = simulated(data, self.store.path(draft.plan))
        except InputError as error:
            return Now(draft, data, plan, misfit=str(error))
        change = result.cost - before.result.cost if before and before.result else None
        return Now(draft, data, plan, result, cost_change=change)


def simulated(data: Data, plan_file: Path) -> Result:
    """With the warnings about the source's files, which the mapping does not know."""
    result = api.simulate(data.mapping, plan_file)
    result.warnings[:0] = data.source.reading.loaded.warnings
    result.summary["warnings"] = list(result.warnings)
    return result
