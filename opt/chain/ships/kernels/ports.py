"""What a port costs with a given set of ship calls, in a few microseconds.

The days between two calls are one *span*. In a span the port may keep tonnes that it could sell, or buy more: each
such *lot* has a cost. A first pass keeps the open lots sorted, takes the cheapest when the stock would fall too low,
and gives up the dearest when they would not fit. That is the best use of the tank at the CI that the pass expects.
An offer's quota goes to its earliest lots that are of use.
A second pass follows those stocks with the CI that they really give, and adds up the money.
"""

import math

from opt.chain.ships.kernels.compiler import inlined, kernel
from opt.chain.ships.kernels.tables import DAILY, NONE, TRACE, Record, Sea, Work

SAME_CI = 1e-6  # share of a CI
AVERAGE_HARDNESS = 4  # times the price of a hard daily limit; selling a little less mends an average, so it is no cliff
LOAD_CI = 2e-3  # share of a cargo's CI; a smaller change is not worth scoring the ports downstream again


@inlined
def score_port(sea: Sea, work: Work, number: int, hard_price: float) -> None:
    score = work.scores[number]
    score.money = score.impossible = score.clashes = 0.0
    _collect_calls(work, number)
    count = _lay_spans(sea, work, number)
    impossible = score.impossible
    for may_cut in (True, False):
        score.money, score.impossible = 0.0, impossible
        _plan_stocks(sea, work, number, count, hard_price)
        if not (_follow_stocks(sea, work, number, count, hard_price) and may_cut):
            break
    if sea.ports[number].mixes:
        _give_loads_their_ci(sea, work, number)
    for at in range(count):
        visit = work.visits[work.spans[at].first]
        visit.ships, visit.landed, visit.carbon, visit.lifted = 0, 0.0, 0.0, 0.0
        if work.spans[at].is_cut:
            work.spans[at].is_cut = False
            for own in range(work.cuts.shape[1]):
                work.cuts[at, own] = 0.0


@inlined
def _collect_calls(work: Work, number: int) -> None:
    for trip in work.trips:
        for call in range(trip.calls):
            if trip.port[call] == number:
                visit = work.visits[trip.day[call]]
                visit.ships += 1
                if call < trip.loads:
                    visit.lifted += trip.tonnes[call]
                else:
                    visit.landed += trip.tonnes[call]
                    visit.carbon += trip.tonnes[call] * trip.ci[call]


@inlined
def _lay_spans(sea: Sea, work: Work, number: int) -> int:
    """Each span's closing stock must also leave room, or cargo, for the calls of the day after."""
    port, score, days, count = sea.ports[number], work.scores[number], len(sea.carbon_price), 0
    overnight = sea.quays[number, 1].left
    for day in range(days):
        visit, quay = work.visits[day], sea.quays[number, day]
        if not (visit.ships or quay.is_break):
            continue
        visit.landed += quay.given
        visit.carbon += quay.given_carbon
        score.clashes += max(0, visit.ships - quay.berths)
        most, least = port.room - visit.landed + visit.lifted + quay.most_out, port.floor + visit.lifted - visit.landed
        least -= quay.most_in
        if count:
            span = work.spans[count - 1]
            span.last = day
            span.high = min(port.room, max(port.floor, most / overnight))
            span.low = max(port.floor, min(span.high, least / overnight))
            score.impossible += max(0.0, port.floor * overnight - most) + max(0.0, least - span.high * overnight)
        else:
            score.impossible += max(0.0, -most) + max(0.0, least)
        work.spans[count].first = day
        count += 1
    span = work.spans[count - 1]
    span.last, span.low, span.high = days, port.final, port.room
    return count


@inlined
def _list_lots(sea: Sea, work: Work, number: int, at: int, ci: float, hard_price: float) -> None:
    """A span's lots, cheapest first. They start from selling all that can be sold, and buying nothing."""
    port, span = sea.ports[number], work.spans[at]
    span.ci, span.count, span.sold, span.revenue = ci, 0, 0.0, 0.0
    for index in range(port.first, port.last):
        offer = sea.offers[index]
        if not offer.ci_below < ci < offer.ci_above:
            continue
        before, after = sea.totals[span.first, index], sea.totals[span.last, index]
        tonnes = after.tonnes - before.tonnes
        if tonnes < TRACE:
            continue
        cost = (after.money - before.money) / tonnes
        if offer.excess and offer.average == DAILY:
            cost -= min(offer.excess, hard_price) * max(0.0, ci - (after.carbon - before.carbon) / tonnes)
        if span.is_cut:
            tonnes *= max(0.0, 1 - work.cuts[at, index - port.first])
        far = offer.ci_below if ci < offer.ci_at else offer.ci_above
        if abs(far) < math.inf:
            tonnes *= (ci - far) / (offer.ci_at - far)
        if before.quota != NONE:
            quota, counted = sea.quotas[before.quota], work.counted[before.quota]
            tonnes = min(tonnes, max(0.0, quota.most - counted))
            owed = min(tonnes, max(0.0, quota.least - counted))
            work.counted[before.quota] += tonnes
            if owed:
                _add_lot(sea, work, at, index, cost + (quota.eagerness if offer.sells else -quota.eagerness), owed)
            tonnes -= owed
        _add_lot(sea, work, at, index, cost, tonnes)


@inlined
def _add_lot(sea: Sea, work: Work, at: int, offer: int, cost: float, tonnes: float) -> None:
    span = work.spans[at]
    if sea.offers[offer].sells:
        span.sold += tonnes
        span.revenue += cost * tonnes
    place = span.count
    while place and work.lots[at, place - 1].cost > cost:
        work.lots[at, place] = work.lots[at, place - 1]
        place -= 1
    lot = work.lots[at, place]
    lot.offer, lot.quota, lot.cost, lot.tonnes = offer, sea.totals[span.first, offer].quota, cost, tonnes
    span.count += 1


@inlined
def _uncount(sea: Sea, work: Work, lot: Record, tonnes: float, is_taken: bool) -> None:
    """A listed lot counts in full toward its quota, until it turns out that it is not sold, or not bought."""
    if lot.quota != NONE and sea.offers[lot.offer].sells == is_taken:
        work.counted[lot.quota] -= tonnes


@inlined
def _mixed(stock: float, ci: float, tonnes: float, carbon: float) -> float:
    return (stock * ci + carbon) / (stock + tonnes) if stock + tonnes > TRACE else ci


@inlined
def _aged(sea: Sea, number: int, ci: float, days: int) -> float:
    return (ci + sea.ports[number].holding_co2 * days) / sea.quays[number, days].left


@inlined
def _closing(sea: Sea, work: Work, number: int, span: Record, stock: float) -> tuple[float, float]:
    """The stock at a span's end if all is sold, and the share of a tonne kept in it that is still there by then."""
    visit, left = work.visits[span.first], sea.quays[number, span.last - span.first - 1].left
    midway = math.sqrt(left)
    return (stock * sea.quays[number, 1].left + visit.landed - visit.lifted) * left - span.sold * midway, midway


@inlined
def _plan_stocks(sea: Sea, work: Work, number: int, count: int, hard_price: float) -> None:
    """Sets what each span keeps. The stack is in first-day tonnes, so that loss and holding need no pass over it."""
    port, stack = sea.ports[number], work.stack
    work.counted[:] = 0.0
    stock, ci, decay, held, open_tonnes, bottom, top = 0.0, port.ci, 1.0, 0.0, 0.0, 0, 0
    for at in range(count):
        span = work.spans[at]
        visit, days = work.visits[span.first], span.last - span.first
        if port.mixes:
            expected = stock
            for index in range(bottom, top if visit.landed else bottom):
                if stack[index].cost + held < port.worth * decay:
                    expected += stack[index].tonnes * decay
            ci = _aged(sea, number, _mixed(expected, ci, visit.landed, visit.carbon), days - (at == 0))
        _list_lots(sea, work, number, at, ci, hard_price)
        stock, midway = _closing(sea, work, number, span, stock)
        decay = max(1e-100, decay * sea.quays[number, days].left)
        span.decay, span.kept = decay, 0.0
        held += port.holding * days * decay / 2
        open_tonnes += _merge_lots(work, at, bottom, top, decay / midway, held)
        held += port.holding * days * decay / 2
        top += span.count
        while stock < span.low and bottom < top:
            tonnes = min(stack[bottom].tonnes, (span.low - stock) / decay)
            work.spans[stack[bottom].span].kept += tonnes
            _uncount(sea, work, stack[bottom], tonnes * decay, True)
            open_tonnes -= tonnes
            stack[bottom].tonnes -= tonnes
            if stack[bottom].tonnes > 0:
                break
            stock += tonnes * decay
            bottom += 1
        stock = min(max(stock, span.low), span.high)
        room = (span.high - stock) / decay
        while bottom < top and open_tonnes > room:
            tonnes = min(stack[top - 1].tonnes, open_tonnes - room)
            open_tonnes -= tonnes
            _uncount(sea, work, stack[top - 1], tonnes * decay, False)
            stack[top - 1].tonnes -= tonnes
            if stack[top - 1].tonnes > 0:
                break
            top -= 1
    for index in range(bottom, top):
        if stack[index].cost + held < port.closing * decay:
            work.spans[stack[index].span].kept += stack[index].tonnes


@inlined
def _merge_lots(work: Work, at: int, bottom: int, top: int, unit: float, held: float) -> float:
    """Merges a span's lots into the stack from its dear end. Of equal ones, the latest is taken first."""
    stack, old, added = work.stack, top - 1, 0.0
    for index in range(work.spans[at].count - 1, -1, -1):
        lot = work.lots[at, index]
        cost = lot.cost * unit - held
        while old >= bottom and stack[old].cost >= cost:
            stack[old + index + 1] = stack[old]
            old -= 1
        new = stack[old + index + 1]
        new.span, new.offer, new.quota, new.cost, new.tonnes = at, lot.offer, lot.quota, cost, lot.tonnes / unit
        added += new.tonnes
    return added


@inlined
def _follow_stocks(sea: Sea, work: Work, number: int, count: int, hard_price: float) -> bool:
    """Returns whether a market's average calls for selling less."""
    port, score = sea.ports[number], work.scores[number]
    stock, planned, ci, sells_less = 0.0, 0.0, port.ci, False
    work.counted[:] = 0.0
    for index in range(port.first, port.last):
        tally = work.tallies[index]
        tally.over, tally.dirty, tally.dirty_worth, tally.first = sea.offers[index].over, 0.0, 0.0, 0
    for at in range(count):
        span = work.spans[at]
        visit, days = work.visits[span.first], span.last - span.first
        planned = min(max(_closing(sea, work, number, span, planned)[0] + span.kept * span.decay, span.low), span.high)
        if port.mixes:
            visit.ci = _mixed(stock * sea.quays[number, 1].left, _aged(sea, number, ci, 1), visit.landed, visit.carbon)
            ci = _aged(sea, number, visit.ci, days - 1)
        if port.has_quotas or (port.mixes > 1 and abs(ci - span.ci) > SAME_CI * abs(ci)):
            _list_lots(sea, work, number, at, ci, hard_price)
        opening = max(0.0, stock + visit.landed - visit.lifted)
        stock, midway = _closing(sea, work, number, span, stock)
        kept, bought, carbon = _take_lots(sea, work, number, at, (planned - stock) / midway)
        stock += kept * midway
        score.impossible += max(0.0, span.low - stock, stock - span.high)
        stock = min(max(stock, span.low), span.high)
        score.money += port.holding * ((opening + stock) * days - opening + stock) / 2
        if port.has_quotas:
            _close_quotas(sea, work, number, span)
        if port.mixes:
            if bought:
                ci = _mixed(opening, ci, bought, carbon)
            sells_less |= _close_averages(sea, work, number, at, hard_price)
    score.money -= port.closing * stock
    return sells_less


@inlined
def _take_lots(sea: Sea, work: Work, number: int, at: int, wanted: float) -> tuple[float, float, float]:
    """Pays for the cheapest lots up to `wanted` tonnes. Returns those tonnes, the part bought, and its carbon."""
    span, kept, bought, carbon, money = work.spans[at], 0.0, 0.0, 0.0, 0.0
    for index in range(span.count):
        lot = work.lots[at, index]
        offer, tonnes = sea.offers[lot.offer], min(lot.tonnes, max(0.0, wanted - kept))
        kept += tonnes
        money += lot.cost * tonnes
        _uncount(sea, work, lot, tonnes if offer.sells else lot.tonnes - tonnes, offer.sells > 0)
        if offer.sells and offer.average == DAILY:
            continue
        before, after = sea.totals[span.first, lot.offer], sea.totals[span.last, lot.offer]
        own_ci = (after.carbon - before.carbon) / (after.tonnes - before.tonnes)
        if offer.sells:
            tally, sold = work.tallies[lot.offer], lot.tonnes - tonnes
            tally.over += (span.ci - own_ci) * sold
            if span.ci > own_ci:
                tally.dirty += (span.ci - own_ci) * sold
                tally.dirty_worth += max(0.0, lot.cost) * sold
        else:
            bought += tonnes
            carbon += tonnes * own_ci
    work.scores[number].money += money - span.revenue
    return kept, bought, carbon


@kernel
def _close_quotas(sea: Sea, work: Work, number: int, span: Record) -> None:
    """At a period's end, the eagerness that steered the port gives way to the real price of a shortfall."""
    port, score = sea.ports[number], work.scores[number]
    for index in range(port.first, port.last):
        own = sea.totals[span.first, index].quota
        if own != NONE and sea.quotas[own].ends == span.last:
            quota = sea.quotas[own]
            shortfall = max(0.0, quota.least - work.counted[own])
            score.money += quota.eagerness * (quota.least - shortfall)
            if quota.shortfall_cost < math.inf:
                score.money += quota.shortfall_cost * shortfall
            else:
                score.impossible += shortfall


@inlined
def _close_averages(sea: Sea, work: Work, number: int, at: int, hard_price: float) -> bool:
    """A period above its limit pays for the excess, or gives up enough of its dirty sales, whichever is cheaper."""
    port, day, sells_less = sea.ports[number], work.spans[at].last, False
    is_end = day == len(sea.carbon_price)
    for index in range(port.first, port.last if is_end or sea.quays[number, day - 1].ends_period else 0):
        offer, tally = sea.offers[index], work.tallies[index]
        if offer.average != DAILY and (is_end or offer.average <= sea.quays[number, day - 1].ends_period):
            price = min(offer.excess, AVERAGE_HARDNESS * hard_price)
            if tally.over > TRACE and tally.dirty + TRACE >= tally.over and tally.dirty_worth < price * tally.dirty:
                price, sells_less = tally.dirty_worth / tally.dirty, True
                _cut_dirty_sales(sea, work, index, index - port.first, at)
            work.scores[number].money += price * max(0.0, tally.over)
            tally.over, tally.dirty, tally.dirty_worth, tally.first = 0.0, 0.0, 0.0, at + 1
    return sells_less


@kernel
def _cut_dirty_sales(sea: Sea, work: Work, index: int, own: int, last: int) -> None:
    """Leaves those tonnes in the tank for another try, in which other markets may have them."""
    tally = work.tallies[index]
    for at in range(tally.first, last + 1):
        span = work.spans[at]
        before, after = sea.totals[span.first, index], sea.totals[span.last, index]
        if span.ci * (after.tonnes - before.tonnes) > after.carbon - before.carbon:
            span.is_cut, work.cuts[at, own] = True, tally.over / tally.dirty


@inlined
def _give_loads_their_ci(sea: Sea, work: Work, number: int) -> None:
    for index, trip in enumerate(work.trips):
        for call in range(trip.loads if trip.fleet != NONE else 0):
            if trip.port[call] == number:
                ci = work.visits[trip.day[call]].ci
                if abs(ci - trip.ci[call]) > LOAD_CI * abs(ci):
                    trip.ci[call], work.touched[index] = ci, True
                    work.scores[len(sea.ports) + trip.fleet].needs_mixing = True
