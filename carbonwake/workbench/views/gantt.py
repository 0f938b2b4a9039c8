"""Each ship's voyages as planned, over its movements as simulated."""

from typing import Any

from carbonwake.report.chain import movements
from carbonwake.workbench.state.voyages import Call, Voyage, calls_of, voyages_in
from carbonwake.workbench.state.workspace import Now
from carbonwake.workbench.views.marks import Marks, day_name
from scenarios.chain.schema import Chain
from scenarios.wording import rounded_tonnes


def ships(now: Now, marks: Marks) -> list[dict[str, Any]]:
    assert now.result
    chain, tables = now.data.scenario, now.result.tables
    voyages = [(voyage, calls_of(chain, voyage)) for voyage in voyages_in(now.plan)]
    sailed = [*movements.shuttle_legs(chain, tables["voyages"]), *movements.tramp_legs(chain, tables)]
    loading = (tank for ship in chain.ships.values() for tank in ship.loading_tanks)
    sources = [*dict.fromkeys([*loading, *(cargo.at for cargo in chain.cargoes.values())])]
    return [
        {
            "name": name,
            "voyages": [_bar(now, voyage, calls, sources) for voyage, calls in voyages if voyage.ship == name],
            "legs": [(leg.start, leg.end, bool(leg.aboard)) for leg in sailed if leg.ship == name],
            "marks": [*marks.of_deviations(name), *marks.of_cargoes(name)],
        }
        for name in chain.ships
    ]


def _bar(now: Now, voyage: Voyage, calls: list[Call], sources: list[str]) -> dict[str, Any]:
    chain, first = now.data.scenario, calls[0].stop.to
    loaded = sum(call.tonnes for call in calls if call.stop.action == "load")
    product = next((call.stop.material for call in calls if call.stop.material), "")
    cargo = f"{rounded_tonnes(loaded or sum(call.tonnes for call in calls))} t {product}".strip()
    route = " → ".join(dict.fromkeys(call.stop.port for call in calls))
    is_pinned = voyage.is_pinned(now.draft.pins)
    title = ", ".join(
        filter(None, [voyage.ship, cargo, voyage.speed and f"at {voyage.speed} speed", "pinned" * is_pinned])
    )
    return {
        "key": voyage.key,
        "first": calls[0].day,
        # Cargo that is aboard when the horizon begins, or ends, takes the bar to that edge.
        "since": calls[0].day if calls[0].stop.action == "load" else 1,
        "last": calls[-1].day if calls[-1].stop.action == "drop" else chain.days,
        "cargo": cargo,
        "route": route,
        "colour": sources.index(first) if first in sources else len(sources),
        "pinned": is_pinned,
        "tip": [title, *(_call_in_words(chain, call) for call in calls)],
    }


def _call_in_words(chain: Chain, call: Call) -> str:
    day, stop, tonnes = call
    place = f"{stop.cargo} at {stop.to}" if stop.cargo else stop.to
    return f"{day_name(chain, day)}: {stop.action} {rounded_tonnes(tonnes)} t, {place}"
