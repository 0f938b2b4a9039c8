"""Every consignment that each book could hold, and every movement that it could go with."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from scenarios.chain.books.journal import Book, Journal, Step
from scenarios.chain.books.mix import Assignment, Mix, alike
from scenarios.chain.books.routing import Parts, route, without_a_choice
from scenarios.errors import InputError

MOST_CHOICES = 40_000_000  # each takes about 40 bytes
NOISE = 1e-13  # share of a movement's tonnes


class Shelf(NamedTuple):
    """A book from which consignments are chosen. Its choices are numbered movement by movement."""

    nodes: slice  # one for each consignment
    choices: slice
    exits: list[int]


class Landing(NamedTuple):
    """Where the choices of one movement lead."""

    nodes: np.ndarray
    kept: float


class Network:
    """A *node* is a consignment in a book, and a *choice* is the tonnes of one that go with a movement."""

    def __init__(self, journal: Journal) -> None:
        self.journal, self.fixed = journal, without_a_choice(journal)
        self.kinds = {number: mix[:2] for number, mix in self.fixed.items()}  # the grades and CIs of each movement
        self.choices: dict[int, slice] = {}  # by movement
        self.landings: dict[int, list[Landing]] = {number: [] for number in range(len(journal.movements))}
        self.shelves: list[Shelf] = []  # each after those that feed it
        self.node_count = self.choice_count = 0
        self._in_loops: dict[int, Parts] = {}
        for stage in (stage for stage in journal.stages if stage[0] not in journal.pooled):
            for book, ways in self._ways_into(stage):
                self._add_shelf(book, ways)
        self.given = np.zeros(self.node_count)  # what enters each node whatever is chosen
        for number, mix in self.fixed.items():
            for nodes, kept in self.landings[number]:
                np.add.at(self.given, nodes, mix.tonnes * kept)

    def _ways_into(self, stage: list[Book]) -> Iterator[tuple[Book, list[tuple[int, Step]]]]:
        """For each book, what becomes of a tonne of each movement that brings it something to choose from."""
        journal = self.journal
        if journal.loops.isdisjoint(journal.books[stage[0]].exits):
            yield (
                stage[0],
                [(number, journal.step(number, output)) for number, output in journal.books[stage[0]].entries],
            )
            return
        # Loops leave no choice, so each entry is followed round them once, standing for all its consignments.
        entries = {number for book in stage for number, _ in journal.books[book].entries}
        entries -= {number for book in stage for number in journal.books[book].exits}
        carried = {
            number: Parts(np.array([number]), np.ones(1), np.zeros(1), journal.movements[number].amounts[:, None])
            for number in entries
        }
        route(journal, stage, carried)
        for book in stage:
            exits = journal.books[book].exits
            self._in_loops |= {number: carried[number] for number in exits if number in journal.loops}
            yield book, list(self._steps([carried[number] for number in exits if number not in journal.loops]))

    def _steps(self, left: list[Parts]) -> Iterator[tuple[int, Step]]:
        if not left:
            return
        entry, slope, added = (np.concatenate(arrays) for arrays in zip(*(parts[:3] for parts in left), strict=True))
        first, group = alike(added, entry, alike(slope)[1])
        tonnes = np.bincount(group, np.concatenate([parts.tonnes.sum(axis=0) for parts in left]))
        for at, own in zip(first.tolist(), tonnes.tolist(), strict=True):
            yield int(entry[at]), Step(own / self.journal.movements[entry[at]].tonnes, slope[at], added[at])

    def _from_their_choosers(self, ways: list[tuple[int, Step]]) -> Iterator[tuple[int, Step]]:
        """A plant in a loop may also give to a book outside it. What it gives was chosen before the loop."""
        for number, step in ways:
            if number in self._in_loops:
                inner = self._from_their_choosers(list(self._steps([self._in_loops[number]])))
                for entry, (kept, slope, added) in inner:
                    yield entry, Step(kept * step.kept, slope * step.slope, added * step.slope + step.added)
            else:
                yield number, step

    def _add_shelf(self, book: Book, ways: list[tuple[int, Step]]) -> None:
        exits = [number for number in self.journal.books[book].exits if number not in self.journal.loops]
        if not exits:
            return
        ways = list(self._from_their_choosers(ways))
        self._refuse_if_too_many(book, sum(len(self.kinds[number][0]) for number, _ in ways))
        grade = np.concatenate([np.zeros(0, dtype=int), *(self.kinds[number][0] for number, _ in ways)])
        ci = np.concatenate([np.zeros(0), *(self.kinds[at][1] * step.slope + step.added for at, step in ways)])
        first, group = alike(ci, grade)
        nodes, begin, count = (self.node_count + group).astype(np.int32), 0, len(first)
        for number, step in ways:
            self.landings[number].append(
                Landing(nodes[begin : (begin := begin + len(self.kinds[number][0]))], step.kept)
            )
        self._refuse_if_too_many(book, count * len(exits))
        all_choices = slice(self.choice_count, self.choice_count + count * len(exits))
        self.shelves.append(Shelf(slice(self.node_count, self.node_count + count), all_choices, exits))
        self.kinds |= dict.fromkeys(exits, (grade[first], ci[first]))
        for number in exits:
            self.choices[number] = slice(self.choice_count, self.choice_count + count)
            self.choice_count += count
        self.node_count += count

    def _refuse_if_too_many(self, book: Book, more: int) -> None:
        if self.choice_count + more > MOST_CHOICES:
            found = f"by {book.place}, consignments can go with movements in over {MOST_CHOICES:,} ways"
            raise InputError(f"books: {found}; plan fewer days at a time")

    def columns(self, chosen: np.ndarray) -> tuple[sparse.csr_array, np.ndarray]:
        """For these choices in rising order: what each takes from a node (1) and gives to others, and its movement."""
        rows, columns, rates = [np.zeros(0, dtype=int)], [np.zeros(0, dtype=int)], [np.zeros(0)]
        movement = np.zeros(len(chosen), dtype=int)
        for shelf in self.shelves:
            count = shelf.nodes.stop - shelf.nodes.start
            ends = np.searchsorted(chosen, shelf.choices.start + count * np.arange(len(shelf.exits) + 1)).tolist()
            for number, first, last in zip(shelf.exits, ends, ends[1:], strict=False):
                own, movement[first:last] = chosen[first:last] - self.choices[number].start, number
                rows += [shelf.nodes.start + own, *(nodes[own] for nodes, _ in self.landings[number])]
                signs = [1.0, *(-kept for _, kept in self.landings[number])]
                columns += [np.arange(first, last)] * len(signs)
                rates.append(np.repeat(signs, len(own)))
        cells = np.concatenate(rows), np.concatenate(columns)
        return sparse.csr_array((np.concatenate(rates), cells), shape=(self.node_count, len(chosen))), movement

    def assignment(self, tonnes: np.ndarray) -> Assignment:
        """From the tonnes of each choice."""
        found, movements = dict(self.fixed), self.journal.movements
        for number, own in self.choices.items():
            used = np.flatnonzero(tonnes[own] > NOISE * movements[number].tonnes)
            found[number] = Mix(self.kinds[number][0][used], self.kinds[number][1][used], tonnes[own][used])
        for number in self._in_loops:
            steps = self._from_their_choosers([(number, Step(1.0, 1.0, 0.0))])
            found[number] = Mix.joined([_after(found[entry], step) for entry, step in steps]).merged()
        return [found[number] for number in range(len(movements))]


def _after(mix: Mix, step: Step) -> Mix:
    return Mix(mix.grade, mix.ci * step.slope + step.added, mix.tonnes * step.kept)
