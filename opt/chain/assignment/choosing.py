"""The LP that assigns consignments. It meets one aim after another, each among the best assignments of those before.

A year of a large chain has millions of choices, of which an assignment uses a few thousand. The LP then holds only
some. Its prices show, by one pass from the buyers back to the sources, which others would gain (column generation).
"""

from typing import Any

import numpy as np
from scipy import sparse

from opt.chain.assignment.aims import AIMS, Aim, Lots, averages_of, is_better
from opt.chain.assignment.network import Network
from opt.program import Program
from opt.solvers import Highs, Solution
from opt.solvers.highs import moved_basis
from scenarios.chain.books.journal import Journal
from scenarios.chain.books.mix import Assignment
from scenarios.chain.books.routing import first_in_first_out
from scenarios.errors import CarbonwakeError
from scenarios.job import Clock

FEW_CHOICES = 3000  # so many are all put into the LP at once
MANY_CHOICES, TIE_BREAK_ROUNDS = 50_000, 3  # among so many, the tie-breaks on what is left get only so many rounds
LP_TONNES = 100.0  # a typical amount, in the LP's units
NO_LOSS = 1e-8  # share of an aim's dearest tonne: a choice that loses less is as good as the best
# Each LP starts from the last one's assignment, which is still feasible, so the primal simplex method suits it.
OPTIONS = {
    "dual_feasibility_tolerance": NO_LOSS / 10,
    "simplex_strategy": 4,
    "presolve": "off",
    "small_matrix_value": 1e-12,
}


def best_assignment(journal: Journal) -> Assignment:
    chooser = _Chooser(Network(journal))
    for aim in AIMS:
        chooser.meet(aim)
    best = chooser.network.assignment(chooser.tonnes * chooser.unit)
    # To the LP, a movement into a loop has one mix on all its days. Day by day, the loop may get a luckier one.
    by_day = first_in_first_out(journal) if journal.loops else None
    return by_day if by_day and is_better(journal, by_day, best) else best


class _Chooser:
    """After the choices come two more columns for each average: the carbon above its limit, and that below."""

    def __init__(self, network: Network) -> None:
        self.network, self.journal = network, network.journal
        self.unit = self.journal.chain.typical_tonnes / LP_TONNES
        self.averages = averages_of(self.journal)
        self.count = network.choice_count
        self.is_open = np.ones(self.count + 2 * len(self.averages), dtype=bool)  # to the aims so far
        self.tonnes = self._in_order()
        self._largest_exits = [
            max(shelf.exits, key=lambda at: self.journal.movements[at].tonnes) for shelf in network.shelves
        ]
        self._last: tuple[Any, np.ndarray, np.ndarray] | None = None
        self.is_offered = self.tonnes > 0 if self.count > FEW_CHOICES else np.ones(self.count, dtype=bool)
        self.above = np.array([self._carbon_above(number) for number in range(len(self.averages))])

    def _in_order(self) -> np.ndarray:
        """A first assignment, in which each book's movements take its consignments in turn."""
        network, tonnes = self.network, np.zeros(self.count)
        stock = network.given / self.unit
        for shelf in network.shelves:
            held, taken = np.cumsum(stock[shelf.nodes]), 0.0
            for number in shelf.exits:
                until = taken + self.journal.movements[number].tonnes / self.unit
                own = tonnes[network.choices[number]] = np.diff(held.clip(taken, until), prepend=taken)
                taken = until
                for nodes, kept in network.landings[number]:
                    np.add.at(stock, nodes[own > 0], own[own > 0] * kept)
        return tonnes

    def _carbon_above(self, average: int, with_choices: bool = True) -> float:
        weights, allowed, _ = self.averages[average]
        carbon, network = -allowed / self.unit, self.network
        for number, weight in weights.items():
            if number in network.fixed:
                carbon += weight * network.fixed[number].carbon / self.unit
            elif with_choices:
                carbon += weight * network.kinds[number][1] @ self.tonnes[network.choices[number]]
        return carbon

    def _costs(self, aim: Aim) -> np.ndarray:
        """A movement's tonnes are given, so only what a consignment costs beyond its cheapest counts."""
        costs = np.zeros(len(self.is_open))
        for number, own in self.network.choices.items():
            rates = aim.of_a_tonne(Lots(self.journal, self.journal.movements[number], *self.network.kinds[number]))
            if rates is not None and len(rates):
                costs[own] = rates - rates.min()
        costs[self.count :: 2] = [aim.of_an_average(average.excess_cost) for average in self.averages]
        costs[~self.is_open] = 0.0
        return costs / (costs.max(initial=0.0) or 1.0)

    def meet(self, aim: Aim) -> None:
        """Then closes the choices that no best assignment makes."""
        costs, losses, rounds = self._costs(aim), None, 0
        while costs[: self.count] @ self.tonnes + costs[self.count :: 2] @ self.above.clip(min=0) > NO_LOSS:
            if losses is not None and not self._offer_more(losses):
                break
            if aim.is_a_tie_break and self.count > MANY_CHOICES and rounds == TIE_BREAK_ROUNDS:
                break
            losses, rounds = self._solve(costs), rounds + 1
        else:
            losses = costs  # nothing is lost at all, so only choices that cost nothing are as good
        assert losses is not None
        self.is_open &= (losses <= NO_LOSS) | (np.append(self.tonnes, np.outer(self.above, (1, -1))) > 0)

    def _solve(self, costs: np.ndarray) -> np.ndarray:
        """Chooses among what is offered. Returns what each column loses against the best, at the LP's prices."""
        chosen = np.flatnonzero(self.is_offered & self.is_open[: self.count])
        program, movements, nodes = self._program(chosen, costs)
        columns = np.append(chosen, np.arange(self.count, len(costs)))
        rows = np.concatenate([-1 - np.arange(len(self.averages)), movements + self.network.node_count, nodes])
        found = Highs(program, self._basis_for(columns, rows), OPTIONS).solve(Clock())
        self._last = found.basis, columns, rows
        if found.x is None or found.duals is None:
            raise CarbonwakeError(f"the LP that assigns the books ended as {found.status}; please report this as a bug")
        self.tonnes[:], self.tonnes[chosen] = 0.0, found.x[: len(chosen)]
        self.above = found.x[len(chosen) :: 2] - found.x[len(chosen) + 1 :: 2]
        return self._losses(costs, found, movements)

    def _basis_for(self, columns: np.ndarray, rows: np.ndarray) -> Any:
        """The last LP's. Columns and rows are known by a number each."""
        if self._last is None or self._last[0] is None:
            return None
        basis, *old = self._last
        places = (dict(zip(known.tolist(), range(len(known)), strict=True)) for known in old)
        return moved_basis(
            basis,
            *([place.get(one, -1) for one in new.tolist()] for place, new in zip(places, (columns, rows), strict=True)),
        )

    def _program(self, chosen: np.ndarray, costs: np.ndarray) -> tuple[Program, np.ndarray, np.ndarray]:
        """Its rows are the averages, and then the movements and the nodes that it returns."""
        network, averages = self.network, len(self.averages)
        flows, movement = network.columns(chosen)
        movements, row = np.unique(movement, return_inverse=True)
        totals = sparse.csr_array((np.ones(len(chosen)), (row, np.arange(len(chosen)))))
        # A book's other movements leave just enough for its largest. Its own row could only disagree by rounding.
        has_row = ~np.isin(movements, self._largest_exits)
        totals, movements = totals[has_row], movements[has_row]
        carbon = sparse.lil_array((averages, len(chosen)))
        for at, average in enumerate(self.averages):
            for number in network.choices.keys() & average.weights.keys():
                own = slice(*np.searchsorted(chosen, (network.choices[number].start, network.choices[number].stop)))
                cis = network.kinds[number][1][chosen[own] - network.choices[number].start]
                carbon[at, own] = average.weights[number] * cis
        nodes = np.flatnonzero(np.diff(flows.indptr))
        slack = sparse.kron(sparse.eye_array(averages), [[-1.0, 1.0]])
        matrix = sparse.vstack([sparse.csr_array(carbon), totals, flows[nodes]], format="csr")
        slack.resize(matrix.shape[0], 2 * averages)
        wanted = [-self._carbon_above(at, with_choices=False) for at in range(averages)]
        wanted += [self.journal.movements[number].tonnes / self.unit for number in movements.tolist()]
        limits = np.append(wanted, network.given[nodes] / self.unit)
        columns = np.append(chosen, np.arange(self.count, len(costs)))
        high, whole = np.where(self.is_open[columns], np.inf, 0.0), np.zeros(len(columns), dtype=bool)
        matrix = sparse.hstack([matrix, slack], format="csr")
        return Program(matrix, limits, limits, np.zeros(len(columns)), high, whole, costs[columns]), movements, nodes

    def _losses(self, costs: np.ndarray, found: Solution, movements: np.ndarray) -> np.ndarray:
        assert found.duals is not None
        network, on_carbon = self.network, found.duals[: len(self.averages)]
        prices = dict(zip(movements.tolist(), found.duals[len(self.averages) :].tolist(), strict=False))
        losses = np.where(self.is_open, costs, np.inf)
        losses[self.count :] += np.outer(on_carbon, (1, -1)).ravel()
        for average, price in zip(self.averages, on_carbon.tolist(), strict=True):
            for number in network.choices.keys() & average.weights.keys():
                losses[network.choices[number]] -= price * average.weights[number] * network.kinds[number][1]
        least = np.zeros(network.node_count)  # that a tonne at each node costs from there on
        for shelf in network.shelves[::-1]:
            by_exit = losses[shelf.choices].reshape(len(shelf.exits), -1)
            for own, number in zip(by_exit, shelf.exits, strict=True):
                own -= prices.get(number, 0.0)
                for nodes, kept in network.landings[number]:
                    own += kept * least[nodes]
            best = least[shelf.nodes] = by_exit.min(axis=0)
            by_exit -= np.where(np.isfinite(best), best, 0.0)
        return losses

    def _offer_more(self, losses: np.ndarray) -> bool:
        """Offers each node in use its best way on, and each movement its best node. Says if any new one could gain."""
        if losses[: self.count][self.tonnes > 0].max(initial=0.0) <= NO_LOSS:
            return False
        network, before = self.network, self.is_offered.sum()
        is_reached = np.zeros(network.node_count, dtype=bool)
        for shelf in network.shelves:
            shape = len(shelf.exits), -1
            own = np.flatnonzero(is_reached[shelf.nodes] | self.tonnes[shelf.choices].reshape(shape).any(axis=0))
            by_exit = losses[shelf.choices].reshape(shape)[:, own]
            is_good = np.zeros(by_exit.shape, dtype=bool)
            if len(own):
                is_good[by_exit.argmin(axis=0), np.arange(len(own))] = True
                is_good[np.arange(len(by_exit)), by_exit.argmin(axis=1)] = True
            is_good &= np.isfinite(by_exit)
            self.is_offered[shelf.choices].reshape(shape)[:, own] |= is_good
            for number, chosen in zip(shelf.exits, is_good, strict=True):
                for nodes, _ in network.landings[number]:
                    is_reached[nodes[own[chosen]]] = True
        return bool(self.is_offered.sum() > before)
