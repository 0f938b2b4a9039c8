"""Assigns consignments by rule: in proportion from a pooled book, and otherwise first in, first out."""

from typing import NamedTuple

import numpy as np

from scenarios.chain.books.journal import Book, Journal
from scenarios.chain.books.mix import Assignment, Mix, alike

MOST_ROUNDS = 1000  # of a loop. Product goes round at most once a day, so only an overdrawn book takes more than 92
ROUNDING = 1e-13  # share of a book's tonnes
ALL_BUT = 1e-11  # share of the tonnes that may be left to go round once more


class Parts(NamedTuple):
    """What a movement carries. A consignment may stand for an unknown mix: its CI is then `slope x theirs + ci`."""

    label: np.ndarray  # the grade, or else the movement whose mix it stands for
    slope: np.ndarray
    ci: np.ndarray
    tonnes: np.ndarray  # by the movement's part, and by consignment

    def mix(self) -> Mix:
        return Mix(self.label, self.ci, self.tonnes.sum(axis=0))


def first_in_first_out(journal: Journal) -> Assignment:
    """Day by day, each withdrawal takes the oldest tonnes. Pooled books still give in proportion."""
    found = _by_rule(journal, journal.stages)
    return [found[number] for number in range(len(journal.movements))]


def without_a_choice(journal: Journal) -> dict[int, Mix]:
    """For the movements that make new consignments, and those that leave a pooled book."""
    return _by_rule(journal, [stage for stage in journal.stages if stage[0] in journal.pooled])


def _by_rule(journal: Journal, stages: list[list[Book]]) -> dict[int, Mix]:
    new = ((number, one) for number, one in enumerate(journal.movements) if one.source is None)
    carried = {at: Parts(np.array([one.grade]), np.zeros(1), np.zeros(1), one.amounts[:, None]) for at, one in new}
    found = {number: parts.mix() for number, parts in carried.items()}
    waiting = {at: sum(bool(out.book) for out in one.outputs) for at, one in enumerate(journal.movements)}
    for stage in stages:
        route(journal, stage, carried)
        for book in stage:
            found |= {number: carried[number].mix() for number in journal.books[book].exits}
        for number, _ in (entry for book in stage for entry in journal.books[book].entries):
            waiting[number] -= 1
            if not waiting[number]:
                del carried[number]  # the days of a large chain would take much memory
    return found


def route(journal: Journal, stage: list[Book], carried: dict[int, Parts]) -> None:
    """Adds the movements that leave these books to `carried`, which has those that enter from outside."""
    exits = [number for book in stage for number in journal.books[book].exits]
    tonnes = sum(journal.movements[number].tonnes for number in exits)
    for _ in range(MOST_ROUNDS if journal.loops.intersection(exits) else 1):
        for book in stage:
            carried |= _withdrawals(journal, book, carried)
        if sum(float(carried[number].tonnes.sum()) for number in exits) >= tonnes * (1 - ALL_BUT):
            return


def layers_of(journal: Journal, book: Book) -> tuple[np.ndarray, np.ndarray]:
    """The days on which product entered a book, in order, and the tonnes of each."""
    entries = [(journal.movements[number], output) for number, output in journal.books[book].entries]
    days, layer = np.unique(np.concatenate([one.lands for one, _ in entries]), return_inverse=True)
    return days, np.bincount(layer, np.concatenate([one.amounts * out.tonnes / one.tonnes for one, out in entries]))


def _withdrawals(journal: Journal, book: Book, carried: dict[int, Parts]) -> dict[int, Parts]:
    totals = journal.books[book]
    if not totals.exits:
        return {}
    days, tonnes = layers_of(journal, book)
    stock = _stock(journal, book, days, carried)
    exits = {number: journal.movements[number] for number in totals.exits}
    leaving, turn = np.unique(np.concatenate([one.days for one in exits.values()]), return_inverse=True)
    drawn = np.bincount(turn, np.concatenate([one.amounts for one in exits.values()]))
    shares = _oldest_first(tonnes * totals.withdrawn / totals.entered, drawn) @ stock.tonnes  # of a tonne, by day
    taken = {at: shares[np.searchsorted(leaving, one.days)] * one.amounts[:, None] for at, one in exits.items()}
    if book in journal.pooled and (others := [at for at in exits if at not in journal.loops]):
        rest = sum(taken[at].sum(axis=0) for at in others) / sum(exits[at].tonnes for at in others)
        taken |= {at: np.outer(exits[at].amounts, rest) for at in others}
    found = {}
    for number, by_part in taken.items():
        used = by_part.sum(axis=0) > ROUNDING**2 * totals.entered
        found[number] = Parts(stock.label[used], stock.slope[used], stock.ci[used], by_part[:, used])
    return found


def _oldest_first(entered: np.ndarray, drawn: np.ndarray) -> np.ndarray:
    """For each tonne that is drawn on each day, the share of each layer that goes with it."""
    layers, turns = (np.append(0.0, np.cumsum(tonnes)) for tonnes in (entered, drawn))
    overlap = np.minimum(layers[1:], turns[1:, None]) - np.maximum(layers[:-1], turns[:-1, None])
    overlap[overlap <= ROUNDING * layers[-1]] = 0.0
    return overlap / np.where(entered > 0, entered, 1.0) / np.where(drawn > 0, drawn, 1.0)[:, None]


def _stock(journal: Journal, book: Book, days: np.ndarray, carried: dict[int, Parts]) -> Parts:
    """All that a book has to give, by the day on which it entered."""
    entries = [
        (at, carried[at], journal.step(at, output)) for at, output in journal.books[book].entries if at in carried
    ]
    label = np.concatenate([np.zeros(0, dtype=int), *(parts.label for _, parts, _ in entries)])
    slope = np.concatenate([np.zeros(0), *(parts.slope * step.slope for _, parts, step in entries)])
    ci = np.concatenate([np.zeros(0), *(parts.ci * step.slope + step.added for _, parts, step in entries)])
    first, group = alike(ci, label, alike(slope)[1])
    tonnes, begin = np.zeros((len(days), len(first))), 0
    for number, parts, step in entries:
        cells = np.searchsorted(days, journal.movements[number].lands)[:, None], group[begin : begin + len(parts.ci)]
        np.add.at(tonnes, cells, parts.tonnes * step.kept)
        begin += len(parts.ci)
    return Parts(label[first], slope[first], ci[first], tonnes)


def settle_side_carbon(journal: Journal) -> None:
    """Works out what side inputs bring to each run. They come from pooled books, so no choice bears on that.

    A side input may itself be made by such a run, even by the same one. Each is linear in the others.
    """
    runs = [movement for movement in journal.movements if movement.sides]

    def brought(carbon: np.ndarray) -> np.ndarray:
        for run, tonnes in zip(runs, carbon.tolist(), strict=True):
            run.side_carbon = tonnes
        mixes = without_a_choice(journal)
        return np.array([sum(mixes[side].carbon for side in run.sides) for run in runs])

    if not runs:
        return
    carbon = brought(np.zeros(len(runs)))
    effects = np.zeros((len(runs), len(runs)))
    for at, run in enumerate(runs):
        if any(output.book in journal.pooled for output in run.outputs):
            effects[:, at] = (brought(np.eye(len(runs))[at] * run.tonnes) - carbon) / run.tonnes
    for run, tonnes in zip(runs, np.linalg.solve(np.eye(len(runs)) - effects, carbon).tolist(), strict=True):
        run.side_carbon = tonnes
