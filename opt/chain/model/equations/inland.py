"""Tanks, trucks and links."""

from opt.chain.model.builder import Builder
from scenarios.chain.aims import aims


def stocks(b: Builder) -> None:
    for name, tank in b.chain.tanks.items():
        stock = b.variable(("stock", name), b.days, tank.capacity, tank.minimum)
        stock.at_least(b.days[-1], max(tank.minimum, tank.final))
        b.pay(stock, tank.holding_cost)
        b.pay(stock.on(b.days[-1]), -tank.closing_value)
        if not tank.room:  # a junction keeps nothing, but still needs its balances
            b.add(("mass", name), stock, -1.0)
            b.add(("carbon", name), stock, -1.0)
            continue
        b.take(("stock", name), name, stock, 1.0, {("carbon", name): 1.0}, delay=1)
        b.give(name, stock, 1 - tank.loss, tank.holding_co2, delay=1)
        b.emit(stock.next_morning(), tank.holding_co2, "storage")


def stock_aims(b: Builder) -> None:
    """Safety stock and free room, which a plan may use up at a price."""
    for aim in aims(b.chain):
        key = aim.tank, "over" if aim.side > 0 else "under"
        missed = b.variable(("off aim", *key), b.days)
        b.pay(missed, aim.cost)
        b.add(("stock aim", *key), b.columns["stock", aim.tank], aim.side)
        b.add(("stock aim", *key), missed, -1.0)
        b.hold_sums(("stock aim", *key), None, tuple(aim.side * stock for stock in b.daily(aim.stock)[1:]))


def waiting_cargo(b: Builder) -> None:
    """Once a plan is under way, what comes by land and finds no room waits, which breaks no rule."""
    for name, tank in b.chain.tanks.items() if b.state.day > 1 else ():
        coming = [cargo for cargo in b.state.transit if cargo.tank == name]
        tonnes = sum(cargo.mass for cargo in coming)
        if tonnes and b.state.stocks[name].mass + tonnes > tank.room:
            due = tuple(sum(one.mass for one in coming if one.due <= day) for day in range(1, b.chain.days + 1))
            waiting, ci = b.variable(("at the gate", name), b.days, due), sum(one.carbon for one in coming) / tonnes
            b.give(name, waiting, -1.0, -ci)
            b.give(name, waiting, 1.0, ci, delay=1)


def trucks(b: Builder) -> None:
    for name, fleet in b.chain.fleets.items():
        for road in (road for road in b.chain.roads if road.origin == fleet.base):
            tonnes = b.variable(("truck", name, road.to), b.days, None if fleet.daily_hours else 0.0)
            km = 2 * road.km / fleet.payload
            b.take(("road", road.origin, road.to), road.origin, tonnes, 1.0, {("carbon", road.to): 1.0})
            b.give(road.to, tonnes, 1.0, km * fleet.km_co2)
            b.pay(tonnes, km * fleet.km_cost)
            b.emit(tonnes, km * fleet.km_co2, "trucks")
            if fleet.trucks is not None:
                b.add(("truck hours", name), tonnes, (road.hours or 0.0) / fleet.payload)
        b.hold_sums(("truck hours", name), None, fleet.daily_hours)


def links(b: Builder) -> None:
    for name, link in b.chain.links.items():
        tonnes = b.variable(("move", name), range(b.days[0], b.chain.days - link.days + 1), link.max)
        b.take(("link", name), link.origin, tonnes, 1.0, {("carbon", link.to): 1.0}, link.days)
        b.give(link.to, tonnes, 1.0, link.co2, link.days)
        b.pay(tonnes, link.cost)
        b.emit(tonnes, link.co2, "links")
        if link.lot:
            b.add(("whole lots", name), b.variable(("lots", name), list(tonnes), whole=True), link.lot)
            b.add(("whole lots", name), tonnes, -1.0)
            b.hold_sums(("whole lots", name), 0.0, 0.0)


def balances(b: Builder) -> None:
    for name, port in b.chain.ports.items():
        b.hold_sums(("berths", name), None, port.berths)
    for name, tank in b.chain.tanks.items():
        b.hold_sums(("berths", name), None, tank.berths)
        b.hold_sums(("mass", name), 0.0, 0.0)
        b.hold_sums(("carbon", name), 0.0, 0.0)
