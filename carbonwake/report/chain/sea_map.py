"""A map of the legs, and of the waits with cargo."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from carbonwake.report.blocks import Chart, Key
from carbonwake.report.chain.land import View, draw_land
from carbonwake.report.chain.map_labels import place_labels
from carbonwake.report.chain.movements import Leg, Wait
from carbonwake.report.charts import INK, ORANGE, RED, WIDE, chart, short
from carbonwake.report.words import count, some
from scenarios.chain.schema import Chain
from scenarios.chain.sea import Position, sea_route
from scenarios.wording import rounded_tonnes

MOST_ROUTES = 60
_HEIGHT = 3.9  # inches
_ROUTE = "#14506e"
Ends = tuple[str, str]


def sea_map(chain: Chain, sailed: list[Leg], waited: list[Wait], colour_of: Mapping[str, str]) -> Chart | None:
    positions = {name: spot for name in (*chain.tanks, *chain.ports) if (spot := chain.port(name).position)}
    tonnes: dict[Ends, float] = defaultdict(float)
    for leg in (leg for leg in sailed if leg.origin):
        tonnes[leg.origin, leg.to] += leg.aboard
    # A way back in ballast would lie hidden under the laden way out.
    heaviest_first = sorted(tonnes.items(), key=lambda route: -route[1])
    shown = [(ends, load) for ends, load in heaviest_first if load or not tonnes.get(ends[::-1])]
    routes = dict([(ends, load) for ends, load in shown if set(ends) <= positions.keys()][:MOST_ROUTES])
    if not routes:
        return None
    ways = {ends: _way(*(positions[end] for end in ends)) for ends in routes}
    seam = _widest_gap(np.concatenate(list(ways.values()))[:, 0])
    ways = {ends: _from_seam(way, seam) for ends, way in ways.items()}
    ports = {port: _from_seam(np.array(positions[port][::-1]), seam) for ends in routes for port in ends}
    points, traffic = np.concatenate(list(ways.values())), _traffic(ways, routes)
    view, heaviest = _view(points), max(traffic, default=0.0) or 1.0

    nights: Counter[str] = Counter()
    for wait in (wait for wait in waited if wait.is_laden and wait.port in ports):
        nights[wait.port] += wait.end - wait.start
    names = {port: short(port) + f" ({count(nights[port], 'day')})" * (port in nights) for port in ports}

    def draw(ax: Axes) -> None:
        draw_land(ax, view)
        for load, stretches in traffic.items():
            _draw_segments(ax, np.array(stretches), _ROUTE if load else ORANGE, 1.1 + 2.9 * load / heaviest)
        for port in nights:
            ax.plot(*ports[port], "o", color=RED, markersize=13, zorder=3)
        for port, place in ports.items():
            ax.plot(*place, "o", color=colour_of.get(port, INK), markeredgecolor="white", markersize=9, zorder=4)
        _name_ports(ax, ports, names, points, view)
        ax.set(xlim=view[:2], ylim=view[2:])
        ax.set_axis_off()

    listed = (
        f"{origin} to {to} {f'{rounded_tonnes(load)} t' if load else 'in ballast'}"
        for (origin, to), load in routes.items()
    )
    note = f"A line's width grows with the tonnes that pass, either way, up to {rounded_tonnes(heaviest)} t." * any(
        traffic
    )
    if len(routes) < len(shown):
        note += f" Not drawn, as too light or with no position: {count(len(shown) - len(routes), 'leg')}."
    note += " Coasts are from GSHHG."
    legend = [Key("Cargo", _ROUTE, "line"), *[Key("In ballast only", ORANGE, "line")] * (0 in traffic)]
    legend += [Key("Waits with cargo, and their days", RED, "dot")] * bool(nights)
    alt = f"A map of the legs: {some(listed, 8)}."
    return chart("Map of the voyages", alt, draw, legend=legend, note=note, wide=True, height=_HEIGHT)


def _way(origin: Position, to: Position) -> np.ndarray:
    points = sea_route(*sorted((origin, to))).points  # none where no way is known: the line is then straight
    return np.array(points) if points else np.array([origin, to])[:, ::-1]


def _traffic(ways: Mapping[Ends, np.ndarray], routes: Mapping[Ends, float]) -> dict[float, list[Any]]:
    """The stretches of sea, by the tonnes that pass: routes that share a stretch add up."""
    passing: dict[Any, float] = defaultdict(float)
    for ends, way in ways.items():
        for stretch in pairwise(map(tuple, way.round(4))):
            if stretch[0] != stretch[1]:
                passing[tuple(sorted(stretch))] += routes[ends]
    stretches = defaultdict(list)
    for stretch, load in passing.items():
        stretches[load].append(stretch)
    return stretches


def _widest_gap(longitudes: np.ndarray) -> float:
    """The longitude at which to cut the globe open, so that voyages across the Pacific stay whole."""
    around = np.sort(longitudes % 360)
    gaps = np.diff(around, append=around[0] + 360)
    return float(around[gaps.argmax()] + gaps.max() / 2)


def _from_seam(points: np.ndarray, seam: float) -> np.ndarray:
    return np.stack([(points[..., 0] - seam) % 360 + seam, points[..., 1]], axis=-1)


def _view(points: np.ndarray) -> View:
    """The least window of the chart's shape that holds the points, true to scale at its middle latitude."""
    (x, y), (across, up) = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0)
    shape = WIDE / _HEIGHT / max(0.3, math.cos(math.radians(y)))
    up = max(1.2 * up, 1.2 * across / shape, 6)
    return x - up * shape / 2, x + up * shape / 2, y - up / 2, y + up / 2


def _draw_segments(ax: Axes, segments: np.ndarray, colour: str, width: float) -> None:
    """As one line with gaps, leaving out what crosses the seam."""
    whole = segments[np.ptp(segments[..., 0], axis=1) < 180]
    line = np.pad(whole, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2)
    ax.plot(*line.T, color=colour, linewidth=width, solid_capstyle="round")


def _name_ports(
    ax: Axes, ports: Mapping[str, np.ndarray], names: Mapping[str, str], routes: np.ndarray, view: View
) -> None:
    size, corner = np.array([WIDE, _HEIGHT]), np.array(view[::2])
    scale = size / (np.array(view[1::2]) - corner)  # inches a degree
    places = {port: (place - corner) * scale for port, place in ports.items()}
    plate = {"boxstyle": "round,pad=0.15", "facecolor": "white", "alpha": 0.85}
    for port, label in place_labels(places, names, (routes - corner) * scale, size).items():
        if label.is_apart:
            nearest = places[port].clip(label.centre - label.half, label.centre + label.half) / scale + corner
            ax.plot(*np.transpose([ports[port], nearest]), color=INK, linewidth=0.5, zorder=3)
        x, y = label.centre / scale + corner
        ax.text(x, y, names[port], ha="center", va="center_baseline", fontweight="bold", bbox=plate, zorder=5)
