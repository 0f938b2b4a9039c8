"""Ships that sail full from their home and return."""

from opt.chain.model.books.at_sea import by_shuttle
from opt.chain.model.builder import Builder
from opt.chain.model.fleet import Berth, Passage, home_of
from opt.chain.model.labels import Key
from opt.chain.model.series import Variable


def voyages(b: Builder) -> None:
    for passage in b.passages:
        if not (loading_days := b.days_offered(passage)):
            continue
        sail = b.variable(("sail", passage), loading_days, len(b.groups[passage.group]), whole=True)
        b.pay(sail, passage.cost)
        b.emit_at_sea(sail, passage.co2, passage.covered)
        b.add(("at home", *home_of(passage.group, bool(passage.delay))), sail, -1.0)
        b.add(("at home", passage.group), sail, 1.0, passage.days)
        for call in passage.calls:
            b.call(Berth.at(passage.group, call.stop), sail.later(call.day))
            b.berth(call.port, sail.later(call.day))
        if b.chain.ships[passage.group].optional:
            b.add(("on hire", passage.group), sail)
        _cargo(b, passage, sail)
    awaiting = dict.fromkeys(home_of(passage.group, True) for passage in b.passages if passage.delay)
    for home in (*(home_of(group, False) for group in b.groups), *awaiting):
        idle = b.variable(("idle", *home), b.days)
        b.add(("at home", *home), idle, -1.0)
        b.add(("at home", *home), idle, 1.0, delay=1)
        b.hold_sums(("at home", *home), 0.0, 0.0)


def _cargo(b: Builder, passage: Passage, sail: Variable) -> None:
    """A milk run's cargo is a mix of its two extreme splits."""
    loads = [sail]
    shares_by_distance = bool(passage.tonne_miles) and not b.tracked.isdisjoint(passage.stops)
    if len(passage.splits) > 1:
        loads = [b.variable(("split", passage, side), list(sail)) for side in range(len(passage.splits))]
        for amounts, sign in ((loads[0], 1.0), (loads[1], 1.0), (sail, -1.0)):
            b.add(("full load", passage), amounts, sign)
        b.hold_sums(("full load", passage), 0.0, 0.0)
    if b.streams:
        by_shuttle(b.streams, passage, list(loads))
    b.cargo(Berth(passage.group, "load", "", passage.home), sail, sum(passage.splits[0]))
    for load, split, burdens in zip(loads, passage.splits, passage.burdens, strict=True):
        for index, (stop, days) in enumerate(zip(passage.stops, passage.drop_days, strict=True)):
            into: dict[Key, float] = {("carbon", stop): 1.0}
            # Cargo that leaves together and arrives together is one draw, whatever its route or speed.
            b.take(("cargo", passage.home, stop, days, tuple(sail)), passage.home, load, split[index], into, days)
            b.give(stop, load, split[index], 0.0 if passage.tonne_miles else burdens[index], days)
            b.record(("sail", passage.group, passage.speed, stop), load, split[index])
            b.cargo(Berth(passage.group, "drop", "", stop), load.later(days), split[index])
            if shares_by_distance and passage.tonne_miles:
                # The voyage's emissions are shared out like a tank's carbon, with tonne-miles for mass.
                tonne_miles = split[index] * passage.tonne_miles[index] / max(passage.tonne_miles)
                b.draw(("burden", passage, index), ("voyage carbon", passage), load, tonne_miles, into, days)
    if shares_by_distance:
        b.add(("voyage carbon", passage), sail, passage.co2)
        b.hold_sums(("voyage carbon", passage), 0.0, 0.0)
