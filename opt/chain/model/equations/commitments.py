"""What has been promised: rows that must be kept, and the size of each cargo in the plan in force."""

from collections import defaultdict

from opt.chain.model.builder import Builder
from opt.chain.model.fleet import Berth
from opt.chain.model.labels import Key
from opt.chain.model.rows import column_key
from opt.chain.model.series import Terms, on_days
from scenarios.chain.plan import SECTION_OF, Kept, by_activity

UNLIMITED = 1e3  # times a kept amount or a typical one: what a flow with no limit of its own is taken to stay below


def kept_rows(b: Builder) -> None:
    for activity, rows in by_activity(b.kept).items():
        tonnes, most = _tonnes_of(b, activity)
        if activity[0] == "leg":  # it counts as a cargo, so that missing it weighs as much
            rows = [Kept(row.least._replace(amount=most), row.last_day, most) for row in rows]
        dated = {row.last_day: row for row in rows if len(row.days) == 1}
        b.sums["kept", *activity] += tonnes
        lows = {day: row.least.amount for day, row in dated.items()}
        b.hold_sums(("kept", *activity), lows, {day: row.max_amount for day, row in dated.items()}, list(dated))
        if ranged := [row for row in rows if len(row.days) > 1]:
            unlimited = UNLIMITED * max(b.chain.typical_tonnes, *(row.max_amount for row in ranged))
            _pick_days(b, activity, ranged, set(dated), tonnes, min(most, unlimited))


def _tonnes_of(b: Builder, activity: Key) -> tuple[list[Terms], float]:
    """With the most that they can be on a day."""
    if SECTION_OF[activity[0]] == "ships":
        return b.recorded[activity], b.chain.ships[activity[1]].capacity
    if (flow := b.columns.get(column_key(*activity))) is None:
        return [], 0.0
    return [flow.times(1.0)], flow.high.max(initial=0.0)


def _pick_days(b: Builder, activity: Key, rows: list[Kept], taken: set[int], tonnes: list[Terms], most: float) -> None:
    """Each row picks a day of its own, on which the tonnes lie in its range."""
    least_key, most_key = ("kept least", *activity), ("kept most", *activity)
    most = max(most, *(2 * row.max_amount for row in rows)) or 1.0
    for number, row in enumerate(rows):
        key, weight = ("one pick", *activity, number), row.least.amount or 1.0
        picks = b.variable(("pick", *activity, number), [day for day in row.days if day not in taken], 1, whole=True)
        b.add(least_key, picks, -row.least.amount)
        b.add(most_key, picks, most - row.max_amount)
        b.add(key, picks, weight)
        b.add_all_up(key, row.last_day)
        b.hold_sums(key, weight, weight, [row.last_day])
    days = sorted({day for row in rows for day in row.days})
    for key, low, high in ((least_key, 0.0, None), (most_key, None, most)):
        b.sums[key] += tonnes
        b.hold_sums(key, low, high, days)


def cargo_sizes(b: Builder) -> None:
    """Counts the tonnes by which a call that stays on its day grows or shrinks. The task puts a price on them."""
    sizes: dict[Berth, dict[int, float]] = defaultdict(dict)
    for (berth, day), tonnes in b.sizes.items():
        sizes[berth][day] = tonnes
    for berth, by_day in sizes.items():
        calls, cargo = Terms.joined(b.calls[berth]), Terms.joined(b.cargoes[berth])
        days = sorted(by_day.keys() & set(cargo.days.tolist()) & set(b.days))
        for sign in (1.0, -1.0) if days else ():
            key, as_agreed = ("same size", *berth, sign), calls.rates * on_days(by_day, calls.days)
            b.sums[key] += [cargo._replace(rates=sign * cargo.rates), calls._replace(rates=-sign * as_agreed)]
            b.add(key, b.variable(("resized", *berth, sign), days), -1.0)
            b.hold_sums(key, None, 0.0, days)
