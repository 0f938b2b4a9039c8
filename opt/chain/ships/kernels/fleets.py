"""What a fleet's trips cost, whether its ships can make them in time, and what each call then moves."""

import math

from opt.chain.model.fleet import LEAST_CARGO
from opt.chain.ships.kernels.compiler import inlined, kernel
from opt.chain.ships.kernels.tables import DROP, LEG, LOAD, NEVER, NONE, SAIL, TRACE, Record, Sea, Work

UNKEPT = 1000  # clashes, for each pin that is missed
# For a call that can move nothing. At an infinite price, a search that starts with one could not compare its moves.
POINTLESS = 1000  # clashes
LEAST_MISFIT, WHOLE_MISFIT = 0.05, 20  # clashes, for any tonnes that break a limit and for a whole cargo of them


@inlined
def misfit(tonnes: float, cargo: float) -> float:
    return LEAST_MISFIT + WHOLE_MISFIT * tonnes / cargo if tonnes > TRACE else 0.0


@inlined
def in_order(work: Work, number: int) -> int:
    """Lists a fleet's trips by day in `work.order`, and returns how many there are."""
    count = 0
    for index, trip in enumerate(work.trips):
        if trip.fleet == number:
            place = count
            while place and work.trips[work.order[place - 1]].day[0] > trip.day[0]:
                work.order[place] = work.order[place - 1]
                place -= 1
            work.order[place] = index
            count += 1
    return count


@inlined
def score_fleet(sea: Sea, work: Work, number: int) -> None:
    fleet, score, count = sea.fleets[number], work.scores[len(sea.ports) + number], in_order(work, number)
    score.money, score.clashes, score.needs_mixing = fleet.hire * (count > 0), 0.0, True
    for pin in range(fleet.first_pin, fleet.last_pin):
        score.clashes += UNKEPT * (sea.pins[pin].action != LEG)
    if fleet.is_tramp:
        _score_tramp(sea, work, number, count)
    else:
        _score_shuttles(sea, work, number, count)
    for index in work.order[:count]:
        trip = work.trips[index]
        for call in range(trip.calls):
            port = sea.ports[trip.port[call]]
            fee = 0.0 if port.fee_per_visit and fleet.is_tramp else port.fee
            score.money += fee + sea.call_cost[number, trip.port[call], trip.day[call]]
            work.called[trip.port[call]] = NONE


@inlined
def _pin_of(sea: Sea, fleet: Record, action: int, day: int, port: int, last_kept: int) -> int:
    """Pins are kept in their order, so that no two calls can keep the same one."""
    for index in range(max(fleet.first_pin, last_kept + 1), fleet.last_pin):
        pin = sea.pins[index]
        if pin.action == action and pin.day <= day <= pin.last_day and pin.port == port:
            return index
    return NONE


@inlined
def _score_shuttles(sea: Sea, work: Work, number: int, count: int) -> None:
    """Each voyage goes to the ship that has been free for longest."""
    fleet, score, free = sea.fleets[number], work.scores[len(sea.ports) + number], work.free_days
    for ship in range(fleet.first_ship, fleet.last_ship):
        free[ship] = sea.free_days[ship]
    last_pin = NONE
    for index in work.order[:count]:
        trip, ship = work.trips[index], fleet.first_ship
        passage, day = sea.passages[trip.passage], trip.day[0]
        for other in range(ship + 1, fleet.last_ship):
            ship = other if free[other] < free[ship] else ship
        score.clashes += min(max(0, free[ship] - day), passage.days)
        free[ship] = max(free[ship], day + passage.days)
        score.money += passage.cost + passage.covered * sea.carbon_price[day]
        first_drop, pin = trip.share[1] * fleet.capacity, _pin_of(sea, fleet, SAIL, day, trip.port[0], last_pin)
        if pin != NONE and sea.pins[pin].option == trip.passage:
            first_drop, last_pin = min(max(first_drop, sea.pins[pin].tonnes), sea.pins[pin].most), pin
            score.clashes -= UNKEPT
        least, most = passage.first_drop[0], passage.first_drop[1]
        split = min(1.0, max(0.0, (first_drop - least) / (most - least))) if most > least else 0.0
        trip.tonnes[0], trip.tonnes[1] = fleet.capacity, least + (most - least) * split
        trip.co2[1] = passage.burden[0] + (passage.burden[1] - passage.burden[0]) * split
        trip.tonnes[2], trip.co2[2] = fleet.capacity - trip.tonnes[1], passage.co2 - trip.co2[1]


@inlined
def _score_tramp(sea: Sea, work: Work, number: int, count: int) -> None:
    fleet, score, last_day = sea.fleets[number], work.scores[len(sea.ports) + number], len(sea.carbon_price) - 1
    harbour, day, mass = fleet.harbour, sea.free_days[fleet.first_ship], fleet.cargo
    next_call, last_pin, last_port, has_loaded = day, NONE, NONE, False
    material, fee_paid = fleet.material, fleet.fee_paid > 0
    for index in work.order[:count]:
        trip = work.trips[index]
        for call in range(trip.calls):
            at, due, loads = trip.port[call], trip.day[call], call < trip.loads
            port = sea.ports[at]
            co2, trip.speed[call], arrival = _travel(sea, number, score, harbour, port.harbour, day, due, mass)
            is_next_door = port.harbour == harbour and at != last_port and work.called[at] < due
            earliest = next_call - (is_next_door and last_port != NONE and (loads or not has_loaded))
            score.clashes += max(0, max(arrival, earliest) - due)
            if port.fee_per_visit and not (fee_paid and arrival == day):
                score.money += port.fee
            if fleet.left < 1:
                mass *= fleet.left ** max(0, due - day)
            pin = _pin_of(sea, fleet, LOAD if loads else DROP, due, at, last_pin) if due >= earliest else NONE
            tonnes, last_pin = _tonnes(sea, fleet, score, trip, call, mass, pin), max(pin, last_pin)
            if fleet.keeps_apart and port.material != material:
                if loads and not mass:
                    score.money += fleet.cleaning * (material != NONE)
                    material = port.material
                else:
                    tonnes = 0.0
                    score.clashes += POINTLESS
            if tonnes != trip.tonnes[call] or co2 != trip.co2[call]:
                trip.tonnes[call], trip.co2[call], work.touched[index] = tonnes, co2, True
            mass += tonnes if loads else -tonnes
            harbour, day, next_call, fee_paid = port.harbour, due, max(next_call, due + 1), True
            last_port, has_loaded, work.called[at] = at, loads, due
    _travel(sea, number, score, harbour, NONE, day, last_day + 1, mass)
    score.money -= fleet.closing * mass * fleet.left ** max(0, last_day - day)


@inlined
def _tonnes(sea: Sea, fleet: Record, score: Record, trip: Record, call: int, mass: float, pin: int) -> float:
    """The nearest to its share that a call may move."""
    port, loads, trace = sea.ports[trip.port[call]], call < trip.loads, LEAST_CARGO * fleet.capacity
    most, wanted = fleet.capacity - mass if loads else mass, trip.share[call] * fleet.capacity
    if fleet.looks_ahead:
        wanted = _fitted(sea, fleet, trip, call, mass, wanted)
    if port.cargo == NONE:
        least, tonnes = fleet.least, max(wanted, fleet.least, trace)
    else:
        least, tonnes = 0.0, min(max(wanted, port.least, trace), port.most)
        # A term cargo may leave any remnant aboard, but does so only where it must.
        trace = trace if most <= port.most + TRACE else 10 * TRACE
    if pin != NONE:
        tonnes = min(max(min(tonnes, most), sea.pins[pin].tonnes), sea.pins[pin].most)
        missed = tonnes - most if tonnes >= least else abs(tonnes - most)
        score.clashes += max(0.0, missed / (LEAST_CARGO * fleet.capacity) - 1e-3) - UNKEPT
        trace *= 1e-3
    if most < min(trace, port.most / 2):
        score.clashes += POINTLESS
    return most if tonnes > most - trace else tonnes


@kernel
def _fitted(sea: Sea, fleet: Record, trip: Record, call: int, mass: float, wanted: float) -> float:
    """The nearest to the wanted tonnes with which the trip's later cargoes and its next leg are possible."""
    harbour, most_aboard = sea.ports[trip.port[call]].harbour, math.inf
    later_loads, later_drops, outlet, has_left = 0.0, 0.0, 0.0, False
    for later in range(call + 1, trip.calls):
        port, left = sea.ports[trip.port[later]], fleet.left ** max(0, trip.day[later] - trip.day[call])
        if port.harbour != harbour and not has_left:
            most_aboard, has_left = sea.ways[fleet.kind, harbour, port.harbour, 1, 0].most_aboard, True
        if later < trip.loads:
            later_loads += port.least
        else:
            later_drops, outlet = later_drops + port.least / left, outlet + port.most / left
    if call >= trip.loads:
        is_last_here = call + 1 < trip.calls and sea.ports[trip.port[call + 1]].harbour != harbour
        return max(min(wanted, mass - later_drops), mass - most_aboard if is_last_here else 0.0)
    # A whole share asks for no more than the trip can sell. A smaller one may be meant for a later trip.
    limit = min(fleet.capacity, outlet) if outlet and trip.share[call] == 1 else fleet.capacity
    wanted = max(wanted, later_drops - mass) if call + 1 == trip.loads else wanted
    return min(wanted, limit - mass - later_loads, most_aboard - mass)


@inlined
def _travel(
    sea: Sea, number: int, score: Record, origin: int, to: int, day: int, due: int, mass: float
) -> tuple[float, int, int]:
    """Sails the pinned legs, and then the cheapest way in time. Returns emissions, that speed, and arrival."""
    fleet, co2, waits, laden = sea.fleets[number], 0.0, due - day, mass > 0
    waiting_cost, last_day = fleet.day_cost * laden, len(sea.carbon_price) - 1
    for index in range(fleet.first_pin, fleet.last_pin):
        pin = sea.pins[index]
        if pin.action == LEG and due - waits <= pin.day < due:
            way = sea.ways[fleet.kind, origin, pin.port, int(laden), pin.option]
            score.clashes += max(0, day - pin.day) + UNKEPT * (way.days == NEVER or origin == pin.port)
            score.clashes += misfit(mass - way.most_aboard, fleet.capacity)
            score.money += way.cost + way.covered * sea.carbon_price[pin.day] - waiting_cost * way.days
            origin, day, co2 = pin.port, pin.day + way.days, co2 + way.co2
    score.money += waiting_cost * max(0, waits)
    if to in (origin, NONE):
        return co2, NONE, day
    best, least, latest = 0, math.inf, NEVER
    for speed in range(fleet.speeds):
        way = sea.ways[fleet.kind, origin, to, int(laden), speed]
        cost = way.cost + way.covered * sea.carbon_price[min(day, last_day)] - waiting_cost * way.days
        late = max(0, day + way.days - due)
        if late < latest or (late == latest and cost < least):
            best, least, latest = speed, cost, late
    way = sea.ways[fleet.kind, origin, to, int(laden), best]
    score.money += least + waiting_cost * latest
    score.clashes += misfit(mass - way.most_aboard, fleet.capacity)
    return co2 + way.co2, best, day + way.days


@inlined
def mix_holds(sea: Sea, work: Work, number: int) -> None:
    """Gives each drop its CI, and marks the ports at which one has changed."""
    fleet = sea.fleets[number]
    mass, carbon, day = fleet.cargo, fleet.carbon, sea.free_days[fleet.first_ship]
    for index in work.order[: in_order(work, number)]:
        trip = work.trips[index]
        for call in range(trip.calls):
            tonnes = trip.tonnes[call]
            if not fleet.is_tramp:
                ci = trip.ci[0] + trip.co2[call] / tonnes if tonnes else 0.0
            else:
                mass *= fleet.left ** max(0, trip.day[call] - day) if fleet.left < 1 else 1.0
                day, carbon = trip.day[call], carbon + trip.co2[call]
                port = sea.ports[trip.port[call]]
                loaded = trip.ci[call] if port.cargo == NONE else port.ci
                ci = loaded if call < trip.loads else carbon / max(mass, tonnes, TRACE)
                mass += tonnes if call < trip.loads else -tonnes
                carbon += ci * tonnes if call < trip.loads else -ci * tonnes
            if call >= trip.loads and sea.ports[trip.port[call]].mixes and abs(ci - trip.ci[call]) > 1e-9:
                trip.ci[call], work.touched[index] = ci, True
                work.scores[trip.port[call]].is_stale = True
