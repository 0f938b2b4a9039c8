"""A tramp's hold, which mixes like a tank. A hold's key begins with its ship."""

from opt.chain.model.builder import Builder
from opt.chain.model.equations import cargoes
from opt.chain.model.fleet import Berth
from opt.chain.model.labels import Key
from opt.chain.model.pooling import UNBOUNDED
from opt.chain.model.series import Amounts
from scenarios.chain.stops import Stop, can_lift


def move(b: Builder, hold: Key, stop: Stop, tonnes: Amounts) -> None:
    """What a call loads or drops."""
    (_fill if stop.action == "load" else _unload)(b, hold, stop, tonnes)
    b.record((stop.action, hold[0], *stop.site), tonnes)
    b.cargo(Berth.at(hold[0], stop), tonnes)
    if stop.cargo:
        cargoes.hand_over(b, stop.cargo, tonnes)


def _fill(b: Builder, hold: Key, stop: Stop, tonnes: Amounts) -> None:
    if stop.cargo:
        b.add(("hold carbon", *hold), tonnes, b.chain.cargoes[stop.cargo].ci)
    else:
        b.take(("load", *hold, stop.tank), stop.tank, tonnes, 1.0, {("hold carbon", *hold): 1.0})
    b.add(("hold", *hold), tonnes)


def _unload(b: Builder, hold: Key, stop: Stop, tonnes: Amounts) -> None:
    into: dict[Key, float] = {}
    if stop.tank:
        b.add(("mass", stop.tank), tonnes)
        into["carbon", stop.tank] = 1.0
    elif (limit := b.chain.cargoes[stop.cargo].ci_limit) is not None and not b.chain.books:
        b.add(("cargo limit", stop.cargo), tonnes, -limit)
        into["cargo limit", stop.cargo] = 1.0
    b.draw(("drop", *hold, *stop.site), ("hold carbon", *hold), tonnes, 1.0, into)
    b.add(("hold", *hold), tonnes, -1.0)


def carry_over(b: Builder, hold: Key, aboard: Amounts, into: Key, days: int) -> None:
    """What is aboard goes into the balance of a later day, less its boil-off and with all its carbon."""
    b.draw(("aboard", *hold), ("hold carbon", *hold), aboard, 1.0, {("hold carbon", *into): 1.0}, days)
    b.add(("hold", *hold), aboard, -1.0)
    b.add(("hold", *into), aboard, (1 - b.chain.ships[hold[0]].boil_off) ** days, days)


def balance(b: Builder, hold: Key) -> None:
    b.hold_sums(("hold", *hold), 0.0, 0.0)
    b.hold_sums(("hold carbon", *hold), 0.0, 0.0)


def release_ballast(b: Builder, hold: Key, loads: list[Amounts], most: float) -> None:
    """An empty hold has no CI, so the emissions of ballast legs join the next load. `most` is all they could be."""
    released = b.variable(("released", *hold), loads[0].days)
    b.add(("ballast", hold[0]), released, -1.0)
    b.add(("hold carbon", *hold), released)
    b.at_most(("hold back", *hold), released, most, *loads)
    for calls in loads:
        b.add(("release", hold[0]), calls, most)


def set_ballast_aside(b: Builder, name: str, most: float) -> None:
    """Those emissions wait from day to day, but not past a load."""
    b.add(("release", name), b.carried_on(("set aside", name), ("ballast", name)))
    b.hold_sums(("release", name), None, most)


def ci_range(b: Builder, name: str) -> None:
    """Notes which pools feed a ship's holds, and which they feed. Its legs could add any CI."""
    ship, start, pool = b.chain.ships[name], b.state.tramps[name], ("hold carbon", name)
    thickening = 1 / (1 - ship.boil_off)
    b.feed(pool, pool, thickening, delay=1)
    if start.mass:
        b.feed(pool, None, low=start.carbon / start.mass, high=UNBOUNDED)
    for port in ship.loading_tanks:
        b.feed(pool, ("carbon", port), high=UNBOUNDED)
    bought = (
        cargo for label, cargo in b.chain.cargoes.items() if cargo.action == "buy" and can_lift(b.chain, name, label)
    )
    if cis := [cargo.ci for cargo in bought]:
        b.feed(pool, None, low=min(cis), high=UNBOUNDED)
        b.feed(pool, None, low=max(cis), high=UNBOUNDED)
    for port in ship.dropping_tanks:
        b.feed(("carbon", port), pool, thickening, delay=1)
        if start.mass:
            b.feed(("carbon", port), None, low=start.carbon / start.mass, high=start.carbon / start.mass)


def left_at_the_end(b: Builder, name: str) -> float:
    """The tonnes that remain of the cargo that a tramp has now, if it makes no call."""
    ship = b.chain.ships[name]
    mornings = max(0, b.chain.days - max(b.state.day - 1, ship.boils_after))
    return b.state.tramps[name].aboard * (1 - ship.boil_off) ** mornings


def trace(b: Builder, name: str) -> float:
    """The least that counts as cargo. A drop that would leave less empties the ship."""
    return min(2 * b.chain.tolerance, b.state.tramps[name].mass / 2 or 1.0)
