"""A tramp's hold, which mixes like a tank. Its balances stand on the days on which it may make a call."""

from opt.chain.model.builder import Builder
from opt.chain.model.series import Amounts


def fill(b: Builder, name: str, port: str, tonnes: Amounts) -> None:
    b.take(("load", name, port), port, tonnes, 1.0, {("hold carbon", name): 1.0})
    b.add(("hold", name), tonnes)


def unload(b: Builder, name: str, port: str, tonnes: Amounts) -> None:
    b.draw(("drop", name, port), ("hold carbon", name), tonnes, 1.0, {("carbon", port): 1.0})
    b.add(("hold", name), tonnes, -1.0)
    b.add(("mass", port), tonnes)


def carry_over(b: Builder, name: str, aboard: Amounts, days_to_next: dict[int, int]) -> None:
    """What is aboard after one balance goes into the next, less its boil-off and with all its carbon."""
    left = {day: (1 - b.chain.ships[name].boil_off) ** days for day, days in days_to_next.items()}
    b.draw(("aboard", name), ("hold carbon", name), aboard, 1.0, {("hold carbon", name): 1.0}, days_to_next)
    b.add(("hold", name), aboard, -1.0)
    b.add(("hold", name), aboard, left, days_to_next)


def hold_balances(b: Builder, name: str, most_added: float) -> None:
    """`most_added` is the most that legs could add to the cargo's CI."""
    ship, start, pool = b.chain.ships[name], b.state.tramps[name], ("hold carbon", name)
    b.hold_sums(("hold", name), 0.0, 0.0)
    b.hold_sums(pool, 0.0, 0.0)
    thickening = 1 / (1 - ship.boil_off)
    b.feed(pool, pool, thickening, delay=1)
    if start.mass:
        b.feed(pool, None, low=start.carbon / start.mass, high=start.carbon / start.mass + most_added)
    for port in ship.loading_ports:
        b.feed(pool, ("carbon", port), high=most_added)
    for port in ship.dropping_ports:
        b.feed(("carbon", port), pool, thickening, delay=1)
        if start.mass:
            b.feed(("carbon", port), None, low=start.carbon / start.mass, high=start.carbon / start.mass)


def left_at_the_end(b: Builder, name: str) -> float:
    """The tonnes that remain of the cargo that a tramp has now, if it makes no call."""
    ship = b.chain.ships[name]
    mornings = max(0, b.chain.days - max(b.state.day - 1, ship.available))
    return b.state.tramps[name].aboard * (1 - ship.boil_off) ** mornings
