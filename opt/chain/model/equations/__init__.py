"""The chain in Pyomo: one function for each family of variables and constraints. The docs' page on the model has them.

Every variable and constraint is named by a key that ends in its day. The model starts from empty tanks; the stocks
are put in later, as right-hand sides. Each outflow of a tank is a *draw*, with a variable for the carbon that it
carries. What ties that carbon to the draw's mass is left to `formulations`, or to `blending`.
"""

from collections.abc import Callable

from opt.chain.model.builder import Builder
from opt.chain.model.equations import assets, books, cargoes, commitments, inland, plants, shuttles, trade


def build(builder: Builder, tramps: Callable[[Builder], None]) -> Builder:
    """`tramps` is one of their three formulations."""
    families = inland.stocks, trade.supplies, shuttles.voyages, tramps, plants.plants, inland.trucks, inland.links
    promises = (
        trade.markets,
        trade.contracts,
        cargoes.terms,
        assets.options,
        commitments.kept_rows,
        commitments.cargo_sizes,
    )
    in_tanks = inland.stock_aims, inland.waiting_cargo, inland.balances
    for family in (*families, *promises, *in_tanks, trade.carbon_cap, books.claims):
        family(builder)
    return builder
