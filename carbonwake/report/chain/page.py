"""The page of a chain's `run` or `simulate`."""

from collections.abc import Iterator, Mapping

import pandas as pd

from carbonwake.report import common
from carbonwake.report.blocks import Block, Chart, Note, Page, Section, Table
from carbonwake.report.chain import (
    books,
    cargoes,
    changes,
    contracts,
    deliveries,
    hedge,
    markets,
    movements,
    ships,
    surprises,
    verdict,
)
from carbonwake.report.chain.markets import Market
from carbonwake.report.chain.plants import Production
from carbonwake.report.chain.regions import Region, regions
from carbonwake.report.chain.sea_map import sea_map
from carbonwake.report.chain.stocks import Stocks
from carbonwake.report.charts import colours
from carbonwake.report.words import CI, count, label, number, some
from carbonwake.result import Result
from scenarios.chain.schema import Chain
from scenarios.wording import rounded_tonnes

# These keep the page small and quick at any size. The tables at its end list every tank and plant.
MOST_PORTS = 16
MOST_PLANTS = 64
MOST_INLAND_TANKS = 4
OPEN_PORTS = 6


def page(chain: Chain, result: Result) -> Page:
    tables = result.tables
    ranked = markets.worst_first(chain, tables["deliveries"])
    places = regions(chain, ranked)
    stocks, production = Stocks(chain, tables["tanks"]), Production(chain, tables["production"])
    # Where one region has all the markets, their charts by day lead the page.
    together = sum(bool(region.markets) for region in places) == 1
    sections = [
        hedge.section(result),
        changes.section(tables.get("changes")),
        surprises.section(chain, result),
        _deviations(tables["deviations"]),
        _markets(chain, ranked, tables.get("shadow_prices"), together),
        books.section(chain, result),
        contracts.section(chain, result),
        cargoes.section(result),
        cargoes.options_section(result),
        common.totals(result.summary),
        _ships(chain, tables),
        *_regions(chain, places, stocks, production, together),
    ]
    if chain.tanks:
        title = "Every tank and plant" if chain.plants else "Every tank"
        sections.append(Section(title, [stocks.table(), production.table()]))
    headline = hedge.told(verdict.verdict(chain, result, ranked), result.summary)
    return Page(headline, verdict.key_figures(chain, result, ranked), sections)


def _deviations(deviations: pd.DataFrame) -> Section:
    note = "Amounts are tonnes, a plant's units run or days, a day of arrival, or 1 for a leg."
    note += " An early deviation often causes later ones."
    if (routine := deviations["cause"].astype(str).str.endswith("follows demand")).any():
        deviations = pd.concat([deviations[~routine], deviations[routine]])
        note += " Those that only follow demand come last."
    table = Table("Departures from the plan", deviations.rename(columns=label), note, file="deviations.csv")
    return Section("Deviations", [table])


def _markets(chain: Chain, ranked: list[Market], shadow_prices: pd.DataFrame | None, by_day: bool) -> Section:
    blocks: list[Block | None] = [*(_by_day(chain, ranked) if by_day else ())]
    blocks += [deliveries.limits_by_market(ranked), deliveries.origins_by_market(ranked)]
    lead = "CI is carbon intensity: tonnes of CO2e for each tonne of product."
    if chain.books:
        lead += (
            " Against a limit stands the CI of the books: of the dirtiest consignment, or of their mean where the limit"
        )
        lead += " is an average. Mean CIs and origins are physical."
    return Section("Deliveries", [*blocks, markets.table(ranked, shadow_prices)], lead)


def _by_day(chain: Chain, served: list[Market]) -> list[Chart | None]:
    return [deliveries.limits_by_day(chain, served), deliveries.origins_by_day(chain, served)] if chain.days > 1 else []


def _ships(chain: Chain, tables: Mapping[str, pd.DataFrame]) -> Section:
    voyages, calls = tables["voyages"], tables["calls"]
    sailed = [*movements.shuttle_legs(chain, voyages), *movements.tramp_legs(chain, tables)]
    if not sailed and calls.empty:
        return Section("Ships", [Note("No ship sails.")] if chain.ships else [])
    waited, stops = list(movements.waits(chain, sailed, calls)), {leg.to for leg in sailed if leg.aboard}
    colour_of = colours(port for port in (*chain.tanks, *chain.ports) if port in stops)
    lead = f"{count(voyages['voyage'].nunique(), 'voyage')}, with {rounded_tonnes(voyages['amount'].sum())} t in all."
    blocks = [ships.gantt(chain, sailed, waited, tables, colour_of), sea_map(chain, sailed, waited, colour_of)]
    return Section("Ships", [*blocks, ships.table(voyages), ships.calls_table(calls) if chain.tramps else None], lead)


def _regions(
    chain: Chain, places: list[Region], stocks: Stocks, production: Production, together: bool
) -> Iterator[Section]:
    """A section for each port with plants or markets, worst first; then one for the ports that only hold stock."""
    bare = [region.port for region in places if region.port and not (region.plants or region.markets)]
    busy = [region for region in places if region.port not in bare and (region.tanks or region.plants)]
    most_plants = MOST_PLANTS // max(4, len(busy[:MOST_PORTS]))
    for rank, region in enumerate(busy[:MOST_PORTS]):
        inland = stocks.fullest(region.tanks, MOST_INLAND_TANKS) if chain.days > 1 else []
        blocks: list[Block | None] = [stocks.chart(tank) for tank in ([region.port] if region.port else inland)]
        blocks += production.charts(region.plants, most_plants)
        blocks += [] if together else _by_day(chain, region.markets)
        if len(region.plants) > most_plants:
            blocks.append(Note(f"The {most_plants} busiest of {len(region.plants):,} plants are drawn."))
        title = _title(chain, region.port) if region.port else "Inland" if chain.ships else "Stocks and plants"
        yield Section(title, blocks, _lead(region, bool(chain.ships)), folded=rank >= OPEN_PORTS)
    left_out = [region.port or "inland" for region in busy[MOST_PORTS:]] + bare[MOST_PORTS:]
    blocks = [stocks.chart(port) for port in bare[:MOST_PORTS]]
    blocks += [Note(f"Not drawn, but in the tables: {some(left_out, 20)}.")] * bool(left_out)
    yield Section("Other ports" if any(region.port for region in busy) else "Ports", blocks)


def _title(chain: Chain, tank: str) -> str:
    return f"Port {chain.port_of(tank)}" + f", tank {tank}" * bool(chain.tanks[tank].port)


def _lead(region: Region, has_ports: bool) -> str:
    facts = ["What several ports feed, or none."] if has_ports and not region.port else []
    if sold := sum(market.sold.sum() for market in region.markets):
        carbon = sum(market.mean_ci * market.sold.sum() for market in region.markets if market.sold.any())
        breached = sum(market.breached for market in region.markets)
        facts.append(
            f"{rounded_tonnes(sold)} t sold to {count(len(region.markets), 'market')} at {number(carbon / sold)} {CI}"
        )
        facts[-1] += f"; {breached:,} in breach." if breached else "."
    return " ".join(facts)
