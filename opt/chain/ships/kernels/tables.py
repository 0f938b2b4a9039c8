"""The arrays that the kernels work on. Days count from 0, the first day to plan, and money is the goal's measure."""

from typing import Any, NamedTuple, cast

import numpy as np

MOST_CALLS = 6  # of one trip
# Numba would compile a kernel once more for each plain Python constant that it is called with.
NONE = cast(int, np.int64(-1))
NEVER = 30_000  # days; later than any horizon
TRACE = 1e-6  # tonnes

Record = Any  # one row of a table, whose fields a kernel reads as attributes


def table(whole: str = "", real: str = "", **arrays: Any) -> np.dtype:
    fields = [(name, "f8") for name in real.split()] + [(name, "i8") for name in whole.split()]
    # As records, their fields are attributes in plain Python too, where the kernels can be debugged.
    return np.dtype((np.record, np.dtype(fields + list(arrays.items()), align=True)))


# To the search, each tank at which ships call is a *port*, and so is each term cargo. The tanks come first.
# Ports that lie together share a `harbour`, between which the ways run, and may share a row of `Sea.berths`.
# A call moves from `least` to `most` tonnes, from the day it `opens` until it `closes`, and is late after `due`.
# `worth` and `ci` are those of a usual tonne. Its offers are the rows from `first` up to `last`.
# `mixes` is 0 where its CI matters to nobody, 1 where it matters only further on, and 2 where its offers depend on it.
PORT = table(
    "first last mixes has_quotas harbour berths fee_per_visit material cargo opens due closes",
    "floor final room holding holding_co2 closing fee worth ci least most",
)
# The terms of the port whose `cargo` is this row. A tonne costs `cost`, and has `covered` tonnes of CO2e to pay for.
# `owed` are the tonnes that count as impossible if it is not lifted.
CARGO = table("", "cost covered ci_limit excess late_cost missed_cost owed")
# A port on a day. `given` is what lands anyway. `left` is the share of a stock that survives this many days.
QUAY = table("berths is_break ends_period", "given given_carbon most_in most_out left")
# A way into or out of a port by land. It holds in full at the CI `ci_at`, and not at all beyond the other two.
OFFER = table("sells average", "excess over ci_below ci_at ci_above")
DAILY = 0  # an offer's `average`. Longer periods have higher numbers, as in a quay's `ends_period`
# Running totals of an offer. `carbon` is that of a supply, or that which a market allows.
TOTAL = table("quota", "tonnes money carbon")  # with the `quota` toward which the next day counts, or NONE
# Limits on an offer's tonnes in a period, which `ends` before that day. A `shortfall_cost` is infinite if it is hard.
# Until the `least` is reached, a port counts each tonne as better by `eagerness`.
QUOTA = table("ends", "least most shortfall_cost eagerness")

# A group of like shuttles, or one tramp. Its ships and its pins are runs of rows. Like tramps are of one `kind`.
# One that `keeps_apart` carries one material at a time. `hire` is paid if it makes any trip.
# One that `looks_ahead` meets cargoes or draught limits, and so sizes each call for those that follow it.
FLEET = table(
    "is_tramp kind harbour fee_paid first_ship last_ship first_pin last_pin speeds keeps_apart material looks_ahead",
    "capacity least cargo carbon left day_cost closing cleaning hire",
)
# A shuttle's voyage. At each extreme split, `first_drop` is in tonnes and `burden` is the first stop's emissions.
PASSAGE = table(
    "fleet calls days", "cost co2 covered", port=("i8", 3), day=("i8", 3), first_drop=("f8", 2), burden=("f8", 2)
)
# Of a tramp, by kind, harbour of origin and of destination, ballast or laden, and speed.
WAY = table("days", "cost co2 covered most_aboard")
# A row that must be kept, on a day up to `last_day` and with tonnes up to `most`.
# `option` is the speed of a leg, or the passage of a sailing. A leg's `port` is a harbour.
PIN = table("action day last_day port option", "tonnes most")
LOAD, DROP, LEG, SAIL = cast(list[int], np.arange(4))

# Some loads and then some drops. `share` is the part of the capacity that a call asks for, and the rest follows.
TRIP = table(
    "fleet passage calls loads",
    port=("i8", MOST_CALLS),
    day=("i8", MOST_CALLS),
    share=("f8", MOST_CALLS),
    tonnes=("f8", MOST_CALLS),
    ci=("f8", MOST_CALLS),
    co2=("f8", MOST_CALLS),  # what legs add to a call's cargo
    speed=("i8", MOST_CALLS),  # of the way there
)
# What a port, a fleet or a row of berths costs. `impossible` counts tonnes;
# `clashes` counts days late and calls without a berth.
SCORE = table("is_stale needs_mixing lifts", "money impossible clashes")
# `carbon` is the price of passing a hard CI limit. Only trips that touch the days from `first` to `last` may change.
PRICES = table("first last", "temperature tonne clash carbon")

VISIT = table("ships", "landed carbon lifted ci")  # all calls at one port on one day
SPAN = table("first last count is_cut", "low high ci sold revenue decay kept")  # the days from one call to the next
# Tonnes that a port could keep or buy in a span, and what each would cost. They are part of an offer, and of its quota.
LOT = table("span offer quota", "cost tonnes")
TALLY = table("first", "over dirty dirty_worth")  # of a market's average so far


class Sea(NamedTuple):
    """All that stays the same during a search."""

    ports: np.ndarray
    quays: np.ndarray  # by port and day
    offers: np.ndarray
    totals: np.ndarray  # by day and offer
    quotas: np.ndarray
    fleets: np.ndarray
    free_days: np.ndarray  # by ship
    passages: np.ndarray
    ways: np.ndarray
    allowed: np.ndarray  # by fleet, LOAD or DROP, and port
    carbon_price: np.ndarray  # by day, of a covered tonne
    pins: np.ndarray
    call_cost: np.ndarray  # by fleet, port and day: it steers the search, and is no real cost
    cargoes: np.ndarray
    berths: np.ndarray  # by row and day, for the harbours that have several ports


class Work(NamedTuple):
    """One search's schedule and its scratch space. A move changes `trips`; `saved` is what it may go back to."""

    trips: np.ndarray
    saved: np.ndarray
    touched: np.ndarray  # by trip
    scores: np.ndarray  # of each port, each fleet, and each row of berths
    saved_scores: np.ndarray
    order: np.ndarray
    free_days: np.ndarray
    visits: np.ndarray
    spans: np.ndarray
    lots: np.ndarray  # by span
    cuts: np.ndarray  # by span and offer: the share of a market's demand that its average CI rules out
    stack: np.ndarray
    tallies: np.ndarray
    counted: np.ndarray  # by quota, its tonnes so far
    called: np.ndarray  # by port, the day of the last call of the tramp that is being scored
    berthed: np.ndarray  # by day and fleet, and then for all fleets: the ships in the harbour that is being scored


def work_for(sea: Sea, trips: np.ndarray) -> Work:
    days, count = len(sea.carbon_price), len(trips)
    offers = 2 * int((sea.ports["last"] - sea.ports["first"]).max()) + 1  # a quota may cut each in two
    scores = np.zeros(len(sea.ports) + len(sea.fleets) + len(sea.berths), SCORE)
    return Work(
        *(trips.copy(), trips.copy(), np.zeros(count, bool), scores, scores.copy()),
        *(np.zeros(count, "i8"), sea.free_days.copy(), np.zeros(days + 1, VISIT), np.zeros(days, SPAN)),
        *(
            np.zeros((days, offers), LOT),
            np.zeros((days, offers)),
            np.zeros(days * offers, LOT),
            np.zeros(len(sea.offers), TALLY),
            np.zeros(len(sea.quotas)),
        ),
        called=np.full(len(sea.ports), NONE),
        berthed=np.zeros((days, len(sea.fleets) + 1), "i8"),
    )
