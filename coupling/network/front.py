"""`front` for a network."""

from typing import Any

import pandas as pd

from coupling.front import Aim, Front, FrontSearch, stacked
from coupling.network.planning import Planning
from coupling.network.run import outcome
from scenarios.errors import NoPlanError
from scenarios.fields import Frozen
from scenarios.job import Clock, Options, Outcome
from scenarios.network.consistency import unserved_demand
from scenarios.network.schema import Network

OWN_SHARE = 0.7  # of a time limit, where the front with no investment is to follow


def front(network: Network, options: Options, search: FrontSearch) -> Front:
    points = search.by_limits(_best, (network, options), prepare=_prepare, share=OWN_SHARE if network.may_invest else 1)
    found = Front(points, {"front_breakdown": stacked(points, "breakdown")})
    if network.may_invest:
        plain = _without_investment(network, options, search) if any(map(_invests, points)) else points
        rows = [[point.summary[name] for name in search.objectives] for point in plain]
        found.tables["front_no_investment"] = pd.DataFrame(rows, columns=list(search.objectives))
    return found


def _prepare(shared: tuple[Network, Options]) -> tuple[Planning, Options]:
    network, options = shared
    return Planning(network, options.gap), options


def _best(prepared: tuple[Planning, Options], aim: Aim, clock: Clock) -> Outcome:
    (planning, options), (order, limits) = prepared, aim
    return outcome(planning.best(order, limits, clock), options, order[0])


def _invests(point: Outcome) -> bool:
    return bool(point.summary["built"] or point.tables["capacity"]["added"].any())


def _without_investment(network: Network, options: Options, search: FrontSearch) -> list[Outcome]:
    """No points where demand cannot be met that way."""
    standing = as_it_stands(network)
    if any(unserved_demand(standing)):
        return []
    try:
        return search.by_limits(_best, (standing, options), prepare=_prepare)
    except NoPlanError:
        return []


def as_it_stands(network: Network) -> Network:
    """With no expansion, and nothing at the sites that would have to be built."""

    def unexpanded(entities: dict[str, Any]) -> Frozen[Any]:
        return Frozen({name: entity.model_copy(update={"expansion": None}) for name, entity in entities.items()})

    unbuilt = {name for name, site in network.sites.items() if site.build}
    recipes = {name: recipe for name, recipe in network.recipes.items() if network.site_of(recipe) not in unbuilt}
    lanes = tuple(lane for lane in network.lanes if not unbuilt & {lane.origin, lane.to})
    kept = {"sites": unexpanded(network.sites), "lines": unexpanded(network.lines), "recipes": unexpanded(recipes)}
    return network.model_copy(update={**kept, "lanes": lanes})
