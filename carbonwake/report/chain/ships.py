"""Voyages: their Gantt chart and their table."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes

from carbonwake.report.blocks import Chart, Key, Table
from carbonwake.report.chain.days import day_axis
from carbonwake.report.charts import PALETTE, WIDE, chart, ink_on, keys, name_rows, short, text_width
from carbonwake.report.plots import boxes
from carbonwake.report.words import CI, CO2, count, number
from scenarios.chain.schema import Chain

MOST_SHIPS = 60
_RETURN = "#d3dbe1"
_HEADERS = {
    "voyage": "Voyage",
    "ship": "Ship",
    "speed": "Speed",
    "from": "From",
    "to": "To",
    "load_day": "Loads (day)",
    "drop_day": "Drops (day)",
    "return_day": "Back (day)",
    "amount": "Cargo (t)",
    "ci": f"Landed CI ({CI})",
    "cost": "Cost",
    "co2": f"Emissions ({CO2})",
}


class Leg(NamedTuple):
    ship: str
    speed: str
    origin: str
    to: str
    start: int
    end: int
    aboard: float  # tonnes; none on the return


def legs(chain: Chain, voyages: pd.DataFrame) -> Iterator[Leg]:
    """A cargo that never landed is under way until after the last day."""
    drops: dict[int, list[dict]] = {}
    for drop in voyages.assign(drop_day=voyages["drop_day"].fillna(chain.days + 1)).to_dict("records"):
        drops.setdefault(drop["voyage"], []).append(drop)
    for stops in drops.values():
        ship, speed, home = stops[0]["ship"], stops[0]["speed"], stops[0]["from"]
        origin, start = home, stops[0]["load_day"]
        for call, stop in enumerate(stops):
            aboard = sum(later["amount"] for later in stops[call:])
            yield Leg(ship, speed, origin, stop["to"], start, stop["drop_day"], aboard)
            origin, start = stop["to"], stop["drop_day"]
        yield Leg(ship, speed, origin, home, start, max(start, stops[0]["return_day"]), 0.0)


def gantt(chain: Chain, sailed: list[Leg], colour_of: Mapping[str, str]) -> Chart:
    busy = {leg.ship for leg in sailed}
    ships = [name for name in chain.ships if name in busy or len(chain.ships) <= MOST_SHIPS][:MOST_SHIPS]
    row = {name: position for position, name in enumerate(ships)}
    laden = [leg for leg in sailed if leg.ship in row and leg.aboard]
    empty = [leg for leg in sailed if leg.ship in row and not leg.aboard]
    inches_a_day = (WIDE - 0.3 - max(text_width(short(name)) for name in ships)) / chain.days

    # With more stops than colours, a number tells them apart.
    tags = {port: f"#{n}" for n, port in enumerate(colour_of, 1)} if len(colour_of) > len(PALETTE) else {}

    def brief(leg: Leg) -> tuple[str, ...]:
        return (f"{tags[leg.to]} {short(leg.speed)}", tags[leg.to]) if tags else (short(leg.speed),)

    def draw(ax: Axes) -> None:
        boxes(ax, [(leg.start, leg.end, row[leg.ship]) for leg in empty], _RETURN, height=0.26)
        spans = [(leg.start, leg.end, row[leg.ship]) for leg in laden]
        boxes(ax, spans, [colour_of[leg.to] for leg in laden], height=0.72, edgecolors="white", linewidths=0.6)
        for leg in laden:
            end, to, speed = min(leg.end, chain.days + 0.5), short(leg.to), short(leg.speed)
            texts = (f"{to}, {speed}, {number(leg.aboard)} t aboard", f"{to}, {speed}", *brief(leg))
            if text := next((text for text in texts if text_width(text) < (end - leg.start) * inches_a_day), None):
                ink = ink_on(colour_of[leg.to])
                ax.text((leg.start + end) / 2, row[leg.ship], text, ha="center", va="center_baseline", color=ink)
        name_rows(ax, ships)
        day_axis(ax, chain, ticks=16)

    title = "Voyages by ship" + (f" ({len(ships)} of {len(chain.ships):,})" * (len(ships) < len(chain.ships)))
    alt = f"A Gantt chart of {count(len(empty), 'voyage')} by {count(len(ships), 'ship')}; the table lists them."
    legend = [
        *keys({f"{tags.get(port, 'To')} {port}": colour for port, colour in colour_of.items()}),
        Key("Return, empty", _RETURN),
    ]
    return chart(title, alt, draw, legend=legend, wide=True, height=0.6 + 0.3 * len(ships))


def table(voyages: pd.DataFrame) -> Table:
    frame = voyages[list(_HEADERS)].rename(columns=_HEADERS)
    note = "A row for each drop. A voyage's cost is spread over its drops by tonnes."
    return Table("Voyages", frame, note, file="voyages.csv", folded=len(frame) > 10)
