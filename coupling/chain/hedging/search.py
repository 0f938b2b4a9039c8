"""Tunes the buffers in rounds. Each makes a few plans, races them over the same worlds, and keeps the best.

Schedules of like cost can fare very differently by chance, and small steps do not lead from one to another. So once the
buffers are about right, many schedules are made afresh, and the best of those is tuned too.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import count, islice, pairwise

from coupling.chain.hedging.advice import Adviser
from coupling.chain.hedging.bench import Bench
from coupling.chain.hedging.drafts import Depth, Proposal
from coupling.chain.hedging.moves import Move, Name, Shift, buffer_moves, for_any_schedule, shift_moves, together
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
PLANS_OF_A_ROUND = {Depth.NEARBY: 4, Depth.FLOWS: 6, Depth.AFRESH: 4}  # however many cores there are
# Shares of the work that is left, for each stage but the last.
FIRST_TUNING, AFRESH, SECOND_TUNING, MORE_AFRESH = 0.13, 0.33, 0.2, 0.36
IDLE_ROUNDS = 2  # in a row with no gain, after which a stage leaves its work to the next


@dataclass(frozen=True)
class Candidate:
    plan: Plan
    buffers: Buffers = ()
    shifts: tuple[Shift, ...] = ()  # of voyages, since the ship search last had a say; each with its new day
    seen: Arrays = field(default_factory=dict)  # in the tuning worlds


Try = tuple[Move, Proposal]


class Search:
    """`best` is a sound plan at every moment. Any step may raise `OutOfTime`."""

    def __init__(self, bench: Bench, judge: Judge, first: Plan) -> None:
        self.bench, self.judge, self.forecast = bench, judge, bench.forecast
        self.first = self.best = Candidate(first)
        self.plans = 0
        self._end = 0.0  # the work after which to stop
        self._met: set[Plan] = {first}
        self._tried: set[int] = set()  # hashes of proposals
        self._seeds = count()

    def run(self, work: float, clock: Clock) -> None:
        """May be called again, to go on with more worlds. A plan in force is the start of every draft."""
        plans = list(dict.fromkeys((self.first.plan, self.best.plan)))
        seeds = range(FIRST_SEED, FIRST_SEED + self.judge.worlds)
        seen = self.bench.symptoms(plans, seeds, "finding where chance hurts", clock)
        self.first, self.best = replace(self.first, seen=seen[0]), replace(self.best, seen=seen[-1])
        self._end = self.bench.work + work
        if self.bench.options.previous is not None or not self.forecast.ships:
            self._tuned(self.best, Depth.NEARBY, 1.0, clock)
            return
        self._tuned(self.best, Depth.NEARBY, FIRST_TUNING, clock)
        if self.judge.distance(self.best.seen):
            self._tuned(self.best, Depth.NEARBY, FIRST_TUNING, clock)
        if rival := self._afresh(self.first, AFRESH, clock):
            self._tuned(rival, Depth.NEARBY, SECOND_TUNING, clock)
            self._afresh(self.best, MORE_AFRESH, clock)
        else:
            self._tuned(self.best, Depth.NEARBY, AFRESH, clock)
        self._tuned(self.best, Depth.FLOWS, 1.0, clock)

    def _rounds(self, share: float, clock: Clock) -> Iterator[None]:
        """At least one, and then as many as fit in that share of the work and of the time."""
        end, own_time = self.bench.work + share * (self._end - self.bench.work), clock.share(share)
        yield
        while self.bench.work < end and (share == 1 or not own_time.expired):
            yield

    def _afresh(self, leader: Candidate, share: float, clock: Clock) -> Candidate | None:
        """The best of the new schedules. The search for them ends early if they are far behind."""
        buffers = self.best.buffers
        recipes = for_any_schedule(buffers)
        for _ in self._rounds(share, clock) if buffers else ():
            sized = islice(recipes, PLANS_OF_A_ROUND[Depth.AFRESH])
            tries = [(Move(("afresh",)), Proposal(own, (), Depth.AFRESH, next(self._seeds))) for own in sized]
            leader, _ = self._round(leader, tries, clock)
            if self._is_far_behind(leader):
                return None
        return leader if buffers else None

    def _is_far_behind(self, rival: Candidate) -> bool:
        """By more than half of what tuning has gained so far."""
        first, own, best = (self.judge.rank(one.seen) for one in (self.first, rival, self.best))
        return rival is self.first or (own[0] >= best[0] and own[1] - best[1] > abs(first[1] - best[1]) / 2)

    def _tuned(self, leader: Candidate, depth: Depth, share: float, clock: Clock) -> None:
        failures: Counter[Name] = Counter()
        winners: list[Move] = []
        idle_rounds = 0
        for _ in self._rounds(share, clock):
            is_stale = idle_rounds >= IDLE_ROUNDS and share < 1 and not self.judge.distance(leader.seen)
            if is_stale or not (tries := self._tries(leader, depth, failures, winners)):
                return
            leader, winners = self._round(leader, tries, clock)
            failures.update(move.name for move, _ in tries if move not in winners)
            idle_rounds = 0 if winners else idle_rounds + 1

    def _tries(self, leader: Candidate, depth: Depth, failures: Counter[Name], winners: list[Move]) -> list[Try]:
        """First the last round's other winners, on top of its best. Then the moves that have failed least."""
        tries: dict[Name, Try] = {}
        offered, before = [together(winners[1:])] * (len(winners) > 1), None
        while len(tries) < PLANS_OF_A_ROUND[depth] and failures != before:
            before = failures.copy()
            for move in [*offered, *self._moves(leader, depth, failures)]:
                if len(tries) < PLANS_OF_A_ROUND[depth] and move.name not in tries:
                    if proposal := self._proposal(leader, move, depth):
                        tries[move.name] = move, proposal
                    else:
                        failures[move.name] += 1
            offered = []
        return list(tries.values())

    def _moves(self, leader: Candidate, depth: Depth, failures: Counter[Name]) -> list[Move]:
        advice = Adviser(replay(self.forecast, leader.plan), leader.seen, leader.buffers, self.judge.hedge).advice()
        if self.bench.options.freeze or depth == Depth.FLOWS:  # slack would put off calls that are to stay
            advice = [one for one in advice if one.place.guard != Guard.SLACK]
        is_bold = self.judge.distance(leader.seen) > 0
        moves = list(buffer_moves(advice, leader.buffers, failures, is_bold))
        if depth == Depth.FLOWS:
            moves = _in_turn(list(shift_moves(leader.plan, self.forecast.days, failures)), moves)
        # A target is reached by broad moves, so a bold search tries those at every length first.
        return sorted(moves, key=lambda move: 0 if is_bold and move.is_broad else failures[move.name])

    def _proposal(self, leader: Candidate, move: Move, depth: Depth) -> Proposal | None:
        """None if it changes nothing, or has been tried."""
        buffers, start = move.buffers(leader.buffers), move.plan(leader.plan)
        if move.shifts:
            chain = buffered(self.forecast, buffers)
            start = resumable(chain, opening_state(chain), start)
        is_the_same = buffers == leader.buffers and set(ships_rows(start)) == set(ships_rows(leader.plan))
        if is_the_same or (key := hash((buffers, start, depth))) in self._tried:
            return None
        self._tried.add(key)
        return Proposal(buffers, start, depth, next(self._seeds))

    def _round(self, leader: Candidate, tries: list[Try], clock: Clock) -> tuple[Candidate, list[Move]]:
        """The new leader, and the moves that beat the old one, the best first."""
        plans = self.bench.drafts([proposal for _, proposal in tries], self._doing, clock)
        starters: list[tuple[Move, Candidate]] = []
        for (move, proposal), plan in zip(tries, plans, strict=True):
            if plan is not None and plan not in self._met:
                self._met.add(plan)
                shifts = _after(leader.shifts, move.shifts) if proposal.depth == Depth.FLOWS else ()
                starters.append((move, Candidate(plan, proposal.buffers, shifts)))
        self.plans += len(starters)
        winners = sorted(self._race(leader, starters, clock), key=lambda entry: self.judge.rank(entry[1].seen))
        if winners and self.judge.beats(winners[0][1].seen, self.best.seen):
            self.best = winners[0][1]
        return winners[0][1] if winners else leader, [move for move, _ in winners]

    def _race(
        self, leader: Candidate, running: list[tuple[Move, Candidate]], clock: Clock
    ) -> list[tuple[Move, Candidate]]:
        for done, until in pairwise([0, *self.bench.effort.heats]):
            seeds = range(FIRST_SEED + done, FIRST_SEED + until)
            more = self.bench.symptoms([one.plan for _, one in running], seeds, self._doing, clock)
            stays = self.judge.beats if until == self.judge.worlds else self.judge.may_beat
            running = [
                (move, replace(one, seen=seen))
                for (move, one), new in zip(running, more, strict=True)
                if stays(seen := joined([one.seen, new]), leader.seen)
            ]
        return running

    @property
    def _doing(self) -> str:
        mean = self.best.seen["cost"].mean()
        figure = f"{'profit' if mean < 0 else 'cost'} of {abs(mean):,.0f}"
        return f"hedging: the best of {self.plans + 1} plans has a mean {figure}"


def _in_turn(many: list[Move], few: list[Move]) -> list[Move]:
    """Two of the one kind, then one of the other."""
    turns = [(at // 2, move) for at, move in enumerate(many)] + list(enumerate(few))
    return [move for _, move in sorted(turns, key=lambda turn: turn[0])]


def _after(earlier: tuple[Shift, ...], new: tuple[Shift, ...]) -> tuple[Shift, ...]:
    total = {(ship, day): days for ship, day, days in earlier}
    total |= {(ship, day + days): total.pop((ship, day), 0) + days for ship, day, days in new}
    return tuple(Shift(ship, day, days) for (ship, day), days in total.items() if days)
