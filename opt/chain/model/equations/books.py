"""Under books, buyers are judged on the consignments that they are given."""

from opt.chain.model.books.claims import Claims
from opt.chain.model.books.classes import Classes
from opt.chain.model.books.on_land import OnLand
from opt.chain.model.builder import Builder


def claims(b: Builder) -> None:
    """The ships have added their streams already."""
    if not (streams := b.streams):
        return
    land = OnLand(streams, b.columns)
    land.add_all()
    classes = Classes(streams)
    rows = Claims(b, classes)
    for stream in streams.all:
        b.clock.check()
        rows.add(stream)
    for (market, window), carbon in streams.past.journal.carbon_so_far.items():
        if b.chain.markets[market].ci_limit is not None:
            day = streams.calendar.first_day(window) if window else b.days[0]
            rows.rows[rows.average(market, land.window(b.chain.markets[market], day))].given += carbon
    for flow, tonnes in streams.flows.items():
        rows.hold_back(flow, tonnes, streams.outlook.most[flow])
    rows.write()
    b.is_bound = streams.is_exact or (streams.outlook.is_hopeful and classes.is_bound)
