"""Races the search over the order of cargoes against the annealer, and gives it more work only while it can win."""

import math

from opt.chain.ships.annealing import Found
from opt.chain.ships.coolings import COLD, COOL, Coolings, loading
from opt.chain.ships.kernels.queue import anneal_order
from opt.chain.ships.queueing import Queueing
from opt.chain.tuning import TUNING
from scenarios.job import Clock


def ordering_wins(coolings: Coolings, rivals: list[Found], clock: Clock) -> bool:
    """Whether the best schedule is now one of ordered cargoes. `rivals` are the annealer's."""
    survey = coolings.survey
    if not Queueing.suits(survey.sea) or (survey.sees_ci and coolings.agree(rivals)):
        return False
    queueing, rival = Queueing(survey.sea), min(one.cost for one in rivals)
    work = coolings.effort * TUNING.queue_work * survey.calls
    with loading(anneal_order, clock):
        queueing.search(0, 0, coolings.workers, Clock(0))
    tried = _trial(coolings, queueing, work * TUNING.queue_trial, clock.share(TUNING.queue_trial_time))
    if tried.cost >= rival and not (survey.sees_ci or coolings.agree(rivals)):  # the annealer's lead may be luck
        tried = _trial(coolings, queueing, work, clock.share(TUNING.queue_retrial_time))
    if tried.cost >= rival:
        return False
    coolings.judge([tried, *_best_orders(coolings, queueing, work, clock)], 2)
    return coolings.has_plan and coolings.ranked[0].found.cost < rival


def _trial(coolings: Coolings, queueing: Queueing, work: float, clock: Clock) -> Found:
    """The best order that this much work finds, priced as the annealer would."""
    trips = queueing.search(work, coolings.seed(), coolings.workers, clock.share(TUNING.before_polish_time)).trips
    return coolings.cooled([(trips, COLD)], TUNING.polish_moves, clock)[0]


def _best_orders(coolings: Coolings, queueing: Queueing, work: float, clock: Clock) -> list[Found]:
    """The best of some long searches, refined by the annealer."""
    own_clock = clock.share(TUNING.blind_queue_time if coolings.survey.sees_ci else TUNING.queue_time)
    searches = math.ceil(min(coolings.tries_against_luck, TUNING.queue_searches))
    orders = [
        queueing.search(work, coolings.seed(), coolings.workers, own_clock.share(1 / left), use_the_time=True)
        for left in range(searches, 0, -1)
    ]
    trips = min(orders, key=lambda order: order.cost).trips
    return coolings.cooled([(trips, COOL), (trips, COLD)], TUNING.reheat_moves, clock.share(TUNING.after_queue_time))
