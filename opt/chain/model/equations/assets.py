"""Fixed costs, and assets that are paid only if they are used.

The state says which options are taken or ruled out already. Each other one gets a column that is 1 if it is used.
"""

import numpy as np

from opt.chain.model.builder import Builder
from opt.chain.model.ceilings import Ceilings
from opt.chain.model.labels import Key
from opt.chain.model.series import Terms, Variable
from scenarios.chain.assets import Asset, fixed_costs


def options(b: Builder) -> None:
    b.fixed_cost += sum(fixed_costs(b.chain, optional=False).values())
    for asset, cost in fixed_costs(b.chain, optional=True).items():
        if b.state.options.get(asset):
            b.fixed_cost += cost
        elif asset.section != "ships":
            _on_land(b, asset, cost)
        elif asset.name in b.chain.shuttles:
            _if_taken(b, ("on hire", asset.name), b.variable(("hired", asset.name), b.days[:1], 1), cost, 1.0)


def tramp_begins(b: Builder, name: str) -> Variable:
    """1 on the day on which a tramp is first free. An optional one does not begin unless it is hired."""
    ship = b.chain.ships[name]
    is_option = ship.optional and not b.state.options.get(Asset("ships", name))
    begins = b.variable(("tramp", name), [b.state.tramps[name].day], 1, 0 if is_option else 1)
    b.pay(begins, ship.fixed_cost * b.chain.days * is_option)
    return begins


def _on_land(b: Builder, asset: Asset, cost: float) -> None:
    key = "in use", *asset
    b.sums[key] += _use_of(b, asset)
    if asset in b.state.options:
        b.hold_sums(key, None, 0.0)
    else:
        _if_taken(b, key, b.variable(("taken", *asset), b.days[:1], 1, whole=True), cost, _most_use(b, asset))


def _use_of(b: Builder, asset: Asset) -> list[Terms]:
    """By day: what enters a tank, what a link carries, or the units that a plant runs."""
    section, name = asset
    if section == "links":
        return [b.columns["move", name].times(1.0)]
    if section == "plants":
        return [b.columns["run", name, mode].times(1.0) for mode in b.chain.plants[name].modes]
    terms = Terms.joined(b.sums["mass", name])
    return [terms.where((terms.rates > 0) & ~np.isin(terms.columns, b.columns["stock", name].columns))]


def _most_use(b: Builder, asset: Asset) -> float:
    ceilings, (section, name) = Ceilings(b.chain), asset
    if section == "plants":
        return sum(ceilings.of(name, mode) for mode in b.chain.plants[name].modes)
    return ceilings.into_tank(name) if section == "tanks" else ceilings.over_link(name)


def _if_taken(b: Builder, key: Key, taken: Variable, cost: float, most: float) -> None:
    """Each day's sum is at most `most` if the option is taken, and otherwise 0."""
    b.pay(taken, cost)
    days = np.array(b.days_with(key), dtype=int)
    b.sums[key].append(Terms(days, np.full(len(days), taken.columns[0]), np.full(len(days), -most)))
    b.hold_sums(key, None, 0.0)
