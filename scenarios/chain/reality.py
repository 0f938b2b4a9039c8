"""A chain as it turns out: its forecast, changed by the surprises and by one draw of the uncertainty."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from scenarios.chain.daily import Path, carriers_named, changed, daily_keys, named
from scenarios.chain.draws import Stream
from scenarios.chain.events import Surprise
from scenarios.chain.schema import Chain
from scenarios.chain.state import State, opening_state, with_delays
from scenarios.fields import LARGEST, spread

SURPRISES = -1  # stands for all the surprises, where sources are numbered by their row of `uncertainty`
UNREACHED_CI = 1e4  # what a planner is told on the days when a market has no limit, since its model needs a number


@dataclass(frozen=True)
class Upsets:
    """What a simulation must know beside the real chain."""

    forecast: Chain | None = None  # what the plan was made for, so that sales can follow real demand
    delays: Mapping[int, Mapping[str, int]] = field(default_factory=dict)  # by day and ship
    sailing_times: Mapping[str, Sequence[float]] = field(default_factory=dict)  # factors, by ship and day of leaving
    link_delays: Mapping[int, Mapping[str, int]] = field(default_factory=dict)  # likewise for links
    transit_times: Mapping[str, Sequence[float]] = field(default_factory=dict)


class Prospects:
    """All the ways in which a chain may turn out. Patterns are matched once, for any number of rollouts."""

    def __init__(self, chain: Chain) -> None:
        self.forecast = chain.model_copy(update={"surprises": (), "uncertainty": ()})
        self.keys = daily_keys(chain) if chain.surprises or chain.uncertainty else {}
        self.surprises = [(row, named(row, self.keys)) for row in sorted(chain.surprises, key=lambda row: row.day)]
        self.streams: list[tuple[int, Stream]] = []
        repeats: Counter[tuple[Path, bool]] = Counter()
        for source, row in enumerate(chain.uncertainty):
            for path in [*carriers_named(row, chain), *named(row, self.keys)]:
                self.streams.append((source, Stream(row, path, repeats[path, row.outage_rate is None])))
                repeats[path, row.outage_rate is None] += 1

    def draw(self, seed: int | None, without: Collection[int] = ()) -> "Reality":
        """With no seed, only the surprises happen. Sources that are left out change no other's draws."""
        streams = [stream for source, stream in self.streams if source not in without]
        factors = [] if seed is None else [(stream, stream.factors(seed, self.forecast.days)) for stream in streams]
        return Reality(self, [] if SURPRISES in without else self.surprises, factors)


class Reality:
    """One world. `chain` has the real value of every key on every day."""

    def __init__(
        self,
        prospects: Prospects,
        surprises: list[tuple[Surprise, list[Path]]],
        factors: list[tuple[Stream, np.ndarray]],
    ) -> None:
        self.forecast, self._keys, self._surprises = prospects.forecast, prospects.keys, surprises
        self.surprises, self.is_drawn = [row for row, _ in surprises], bool(factors)
        self._factors = [(stream, daily) for stream, daily in factors if stream.row.key]
        self.chain = self._with(self._values(self.forecast.days + 1))
        self.upsets = Upsets(self.forecast, *self._lateness("ships", factors), *self._lateness("links", factors))

    def _lateness(self, section: str, factors: list[tuple[Stream, np.ndarray]]) -> tuple[dict, dict]:
        """The delays of the ships or of the links, and the factors on their times."""
        delays: dict[int, Counter[str]] = defaultdict(Counter)
        for row in (row for row in self.surprises if row.delay):
            names = (name for own, name in carriers_named(row, self.forecast) if own == section)
            delays[row.day].update(dict.fromkeys(names, row.delay))
        times: dict[str, np.ndarray] = {}
        for stream, daily in factors:
            if not stream.row.key and stream.path[0] == section:
                times[stream.path[1]] = daily * times.get(stream.path[1], 1.0)
        return dict(delays), {name: daily.tolist() for name, daily in times.items()}

    def opening(self) -> State:
        """The morning of day 1, with that day's delays."""
        state = with_delays(opening_state(self.chain), self.chain, self.upsets.delays.get(1, {}))
        late = self.upsets.link_delays.get(1, {})
        return replace(
            state, transit=tuple(lot._replace(due=lot.due + late.get(lot.carrier, 0)) for lot in state.transit)
        )

    def known_on(self, day: int) -> Chain:
        """What a planner knows that morning: the days gone by, the surprises that have begun, and the forecast."""
        values = self._values(day)
        for path in (path for path in values if path[-1] == "ci_limit"):
            values[path][np.isinf(values[path])] = UNREACHED_CI
        return self._with(values)

    def _values(self, day: int) -> dict[Path, np.ndarray]:
        days, values = self.forecast.days, dict[Path, np.ndarray]()

        def daily(path: Path) -> np.ndarray:
            if path not in values:
                values[path] = np.array(spread(self._keys[path], days), dtype=float)
            return values[path]

        for row, paths in self._surprises:
            span = slice(row.day - 1, row.day - 1 + (row.days or days))
            for path in paths if row.day <= day else ():
                daily(path)[span] = row.value if row.factor is None else _scaled(daily(path)[span], row.factor)
        for stream, factors in self._factors:
            values[stream.path] = _scaled(daily(stream.path), factors if day > days else stream.expected(factors, day))
        return values

    def _with(self, values: Mapping[Path, np.ndarray]) -> Chain:
        return changed(self.forecast, {path: tuple(daily.tolist()) for path, daily in values.items()})


def _scaled(values: np.ndarray, factors: np.ndarray | float) -> np.ndarray:
    """No limit at all stays so, unless the factor is 0."""
    unlimited = np.isinf(values)
    if unlimited.any():
        return np.where(unlimited & (factors > 0), np.inf, _scaled(np.where(unlimited, 0.0, values), factors))
    return np.maximum(np.minimum(values * factors, LARGEST), -LARGEST)
