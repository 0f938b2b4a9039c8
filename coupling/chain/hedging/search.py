"""Tunes the buffers in rounds. Each makes a few plans, races them over the same worlds, and keeps the best."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

from coupling.chain.hedging.advice import Adviser
from coupling.chain.hedging.bench import Bench
from coupling.chain.hedging.drafts import Depth, Proposal
from coupling.chain.hedging.moves import Move, Name, Shift, buffer_moves, shift_moves, together
from coupling.chain.hedging.standing import Judge
from coupling.chain.hedging.symptoms import Arrays
from coupling.chain.hedging.worlds import joined
from coupling.chain.replay import replay
from coupling.chain.resumable import resumable
from scenarios.chain.buffers import Buffers, Guard, buffered
from scenarios.chain.plan import Plan, ships_rows
from scenarios.chain.state import opening_state
from scenarios.job import Clock

FIRST_SEED = 95 * 10**9  # above every seed of a stress test
MOVES_OF_A_ROUND = {Depth.NEARBY: 4, Depth.FLOWS: 6}  # however many cores there are
SCHEDULING_SHARE = 0.6  # of the work, in which the ship search may change the schedule
AFRESH_ROUNDS = (3, 6)  # in which two searches from nothing also try the buffers found so far
LEAST_ROUNDS = 3  # however large the chain


@dataclass(frozen=True)
class Candidate:
    plan: Plan
    buffers: Buffers = ()
    shifts: tuple[Shift, ...] = ()  # of voyages, since the ship search last had a say; each with its new day
    seen: Arrays | None = None  # in the tuning worlds


class Search:
    """`best` is a sound plan at every moment. Any step may raise `OutOfTime`."""

    def __init__(self, bench: Bench, judge: Judge, first: Plan) -> None:
        self.bench, self.judge, self.forecast = bench, judge, bench.forecast
        self.best = Candidate(first)
        self.first: Arrays = {}  # the first plan's figures in the tuning worlds
        self.rounds = self.plans = 0
        self._met: set[Plan] = {first}
        self._tried: set[int] = set()  # hashes of proposals

    def run(self, work: float, clock: Clock) -> None:
        """A plan in force is what every draft starts from, so its voyages are not shifted one by one."""
        if self.best.seen is None:
            seeds = range(FIRST_SEED, FIRST_SEED + self.judge.worlds)
            (self.first,) = self.bench.symptoms([self.best.plan], seeds, "finding where chance hurts", clock)
            self.best = replace(self.best, seen=self.first)
        end = self.bench.work + work
        if not ships_rows(self.best.plan) or self.bench.options.previous is not None:
            return self._stage(Depth.NEARBY, end, clock)
        self._stage(Depth.NEARBY, self.bench.work + SCHEDULING_SHARE * work, clock, SCHEDULING_SHARE)
        return self._stage(Depth.FLOWS, end, clock)

    def _stage(self, depth: Depth, end: float, clock: Clock, share: float = 1.0) -> None:
        """Under a time limit, it ends after that `share` of the time."""
        failures: Counter[Name] = Counter()
        winners: list[Move] = []
        own_time = clock.share(share)
        while (self.bench.work < end or self.rounds < LEAST_ROUNDS) and (share == 1 or not own_time.expired):
            tries = self._tries(depth, failures, winners)
            if not tries:
                return
            self.rounds += 1
            winners = self._round(tries, clock)
            failures.update(move.name for move, _ in tries if move not in winners)

    def _tries(self, depth: Depth, failures: Counter[Name], winners: list[Move]) -> list[tuple[Move, Proposal]]:
        """After the best of the last round's winners, the others are tried on top of it. Then the least tried."""
        tries: list[tuple[Move, Proposal]] = []
        if depth == Depth.NEARBY and self.rounds in AFRESH_ROUNDS and self._may_start_afresh:
            seeds = (self.rounds, self.rounds + 1)
            tries = [(Move(("afresh",)), Proposal(self.best.buffers, (), Depth.AFRESH, seed)) for seed in seeds]
        wanted, before = MOVES_OF_A_ROUND[depth], None
        while len(tries) < wanted and failures != before:
            before = failures.copy()
            for move in [together(winners[1:])] * (len(winners) > 1) + self._moves(depth, failures):
                if len(tries) < wanted and all(move.name != other.name for other, _ in tries):
                    if proposal := self._proposal(move, depth):
                        tries.append((move, proposal))
                    else:
                        failures[move.name] += 1
            winners = []
        return tries

    @property
    def _may_start_afresh(self) -> bool:
        return bool(self.best.buffers) and self.bench.options.previous is None

    def _moves(self, depth: Depth, failures: Counter[Name]) -> list[Move]:
        best, options = self.best, self.bench.options
        assert best.seen
        advice = Adviser(replay(self.forecast, best.plan), best.seen, best.buffers, self.judge.hedge).advice()
        if options.freeze or depth == Depth.FLOWS:  # slack would put off calls that are to stay
            advice = [one for one in advice if one.place.guard != Guard.SLACK]
        moves = list(buffer_moves(advice, best.buffers, failures))
        if depth == Depth.FLOWS:
            moves = _in_turn(list(shift_moves(best.plan, self.forecast.days, failures)), moves)
        return sorted(moves, key=lambda move: failures[move.name])

    def _proposal(self, move: Move, depth: Depth) -> Proposal | None:
        """None if it changes nothing, or has been tried."""
        buffers, start = move.buffers(self.best.buffers), move.plan(self.best.plan)
        if move.shifts:
            chain = buffered(self.forecast, buffers)
            start = resumable(chain, opening_state(chain), start)
            if set(ships_rows(start)) == set(ships_rows(self.best.plan)):
                return None
        elif buffers == self.best.buffers:
            return None
        if (key := hash((buffers, start, depth))) in self._tried:
            return None
        self._tried.add(key)
        return Proposal(buffers, start, depth, self.rounds)

    def _round(self, tries: list[tuple[Move, Proposal]], clock: Clock) -> list[Move]:
        """Returns the moves that beat the plan in hand, the best first."""
        plans = self.bench.drafts([proposal for _, proposal in tries], self._doing, clock)
        field: list[tuple[Move, Candidate]] = []
        for (move, proposal), plan in zip(tries, plans, strict=True):
            if plan is not None and plan not in self._met:
                self._met.add(plan)
                shifts = _after(self.best.shifts, move.shifts) if proposal.depth == Depth.FLOWS else ()
                field.append((move, Candidate(plan, proposal.buffers, shifts)))
        self.plans += len(field)
        winners = sorted(self._race(field, clock), key=lambda entry: self.judge.rank(entry[1].seen or {}))
        self.best = winners[0][1] if winners else self.best
        return [move for move, _ in winners]

    def _race(self, field: list[tuple[Move, Candidate]], clock: Clock) -> list[tuple[Move, Candidate]]:
        rival = self.best.seen
        assert rival
        for done, until in pairwise([0, *self.bench.effort.heats]):
            if not field:
                break
            seeds = range(FIRST_SEED + done, FIRST_SEED + until)
            more = self.bench.symptoms([one.plan for _, one in field], seeds, self._doing, clock)
            stays = self.judge.beats if until == self.judge.worlds else self.judge.may_beat
            seen = [joined([one.seen or {}, new]) for (_, one), new in zip(field, more, strict=True)]
            field = [(move, replace(one, seen=own)) for (move, one), own in zip(field, seen, strict=True) if stays(own, rival)]
        return field

    @property
    def _doing(self) -> str:
        mean = self.best.seen["cost"].mean() if self.best.seen else math.nan
        return f"hedging, round {self.rounds}; the best mean {'profit' if mean < 0 else 'cost'} is {abs(mean):,.0f}"


def _in_turn(many: list[Move], few: list[Move]) -> list[Move]:
    """Two of the one kind, then one of the other."""
    turns = [(at // 2, move) for at, move in enumerate(many)] + list(enumerate(few))
    return [move for _, move in sorted(turns, key=lambda turn: turn[0])]


def _after(earlier: tuple[Shift, ...], new: tuple[Shift, ...]) -> tuple[Shift, ...]:
    total = {(ship, day): days for ship, day, days in earlier}
    total |= {(ship, day + days): total.pop((ship, day), 0) + days for ship, day, days in new}
    return tuple(Shift(ship, day, days) for (ship, day), days in total.items() if days)
