"""The buffers that a new plan keeps once the first is under way. Trouble may have used some up."""

import numpy as np

from coupling.chain.audited_plan import AuditedPlan
from coupling.chain.hedging.standing import with_usual_target
from coupling.chain.hedging.symptoms import symptoms
from coupling.chain.resumable import resumable
from scenarios.chain.buffers import Buffer, Buffers, Guard, buffered
from scenarios.chain.plan import ships_rows
from scenarios.chain.schema import Chain
from scenarios.chain.state import State
from scenarios.fields import spread
from scenarios.job import Options

NEAR_DAYS = 14  # within which ships can hardly change what a tank holds, so that only lost sales would
LEAST_SHARE = 1 / 3  # of a margin on an average, that is kept even so: the rest of the period is still uncertain


def has_targets(options: Options, chain: Chain) -> bool:
    """Without any, a buffer that trouble has used up is not bought again: planning again is the cheaper guard."""
    wish = options.hedge and with_usual_target(options.hedge, chain)
    return not wish or bool(wish.target or wish.service_target)


def is_firm(buffer: Buffer, chain: Chain) -> bool:
    """Whether the planner would keep it at any cost. The others have a price."""
    guard, section, name = buffer.place
    if guard == Guard.CI:
        return getattr(chain, section)[name].excess_cost is None
    if guard == Guard.CONTRACT:
        return getattr(chain, section)[name].contract.shortfall_cost is None
    return guard in (Guard.SLACK, Guard.CAP)


def within_reach(buffers: Buffers, kept: AuditedPlan, state: State) -> Buffers:
    """A firm buffer counts only as far as the plan in force still has it, where it could not be built up again."""
    chain = kept.audit.chain
    if not any(is_firm(buffer, chain) for buffer in buffers):
        return buffers
    found, hurried = symptoms(kept.audit, chain), _without_their_slack(buffers, kept, state)
    reached = []
    for buffer in buffers:
        guard, section, name = buffer.place
        if guard == Guard.CI and is_firm(buffer, chain):
            row = list(getattr(chain, section)).index(name)
            if section == "markets":
                buffer = _market_margin(buffer, -found["over_limit"][row], chain, state.day)
            else:
                buffer = buffer._replace(size=float(np.fmin(buffer.mean, -found["cargo_over_limit"][row]).clip(0)))
        if not (guard == Guard.SLACK and name in hurried):
            reached.append(buffer)
    return tuple(reached)


def _market_margin(buffer: Buffer, left: np.ndarray, chain: Chain, day: int) -> Buffer:
    market, sizes = chain.markets[buffer.place.name], np.array(spread(buffer.size, chain.days))
    least = 0.0 if market.ci_average == "day" else LEAST_SHARE * sizes
    periods = np.array(chain.averaging_periods(market))
    is_near = ~np.isin(periods, periods[day - 1 + NEAR_DAYS :])
    return buffer._replace(size=tuple(np.where(is_near, np.fmax(least, np.fmin(sizes, left)), sizes).tolist()))


def _without_their_slack(buffers: Buffers, kept: AuditedPlan, state: State) -> set[str]:
    """The ships whose calls their slack would put off."""
    slack, calls = tuple(one for one in buffers if one.place.guard == Guard.SLACK), ships_rows(kept.plan)
    if not slack:
        return set()
    possible = {step[:-1] for step in resumable(buffered(kept.audit.chain, slack), state, calls)}
    return {step.asset for step in calls if step[:-1] not in possible}
