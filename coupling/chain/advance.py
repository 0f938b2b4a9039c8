"""`advance` for a chain: executes a plan up to a morning, and restates the chain and the plan from there."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from coupling.chain.replay import replay_in
from coupling.chain.resumable import remaining
from scenarios.chain.carry_over import CarryOver, Document, daily_values
from scenarios.chain.plan import read_plan
from scenarios.chain.reality import Prospects
from scenarios.chain.schema import Chain
from scenarios.chain.state import Sailing, State
from scenarios.errors import some
from sim.chain.books import carrying
from sim.chain.books.posting import postings_of
from sim.chain.ledger import Deviation
from sim.chain.simulator import execute
from sim.chain.tables import plan_table


class NextWeek(NamedTuple):
    document: Document
    daily: list[tuple[Document, str, str]]  # its lists of daily values: entity, key and whole path
    plan: pd.DataFrame
    warnings: list[str]


def advance(chain: Chain, plan_file: Path, to: int, days: int, document: Document) -> NextWeek:
    """`document` is a plain copy of the chain's, with daily values for the new horizon of `days` at least."""
    plan, reality = read_plan(plan_file, chain), Prospects(chain).draw(None)
    state, ledger = execute(reality.chain, plan, reality.opening(), to - 1, reality.upsets)
    rows = tuple(step._replace(day=step.day - to + 1) for step in remaining(plan, state))
    books = None
    if (whole := replay_in(reality, plan) if chain.books else None) and whole.books:
        books = carrying.carried(whole.books.journal, whole.assignment, postings_of(reality.chain, ledger, state), to)
    carried = CarryOver(chain, document, state, days, rows, books)
    warnings = [*_departures([row for row in ledger.deviations if row.day < to], state), *carried.warnings]
    if to - 1 + days != chain.days:
        unchanged = "the policy's cap, the tanks' final and contracts for the horizon stay as they were"
        warnings.append(f"the last day has moved, but {unchanged}; change them if they should move with it")
    table = plan_table(tuple(step for step in rows if step.day <= days))
    return NextWeek(document, list(daily_values(document)), table, warnings)


def _departures(deviations: list[Deviation], state: State) -> Iterator[str]:
    if deviations:
        first = min(deviations, key=lambda row: row.day)
        found = f"{len(deviations):,} by that morning, first on day {first.day} ({first.asset}: {first.cause})"
        yield f"the plan has deviations, {found}; the new scenario starts from what was really done"
    if ships := dict.fromkeys(order.ship if isinstance(order, Sailing) else order.asset for order in state.waiting):
        yield f"the overdue orders of {some(ships)} move to day 1, or as soon after it as keeps their sequence"
