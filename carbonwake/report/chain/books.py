"""The books: each tank's by grade over time, and each buyer's consignments against its limit."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from carbonwake.figures import money
from carbonwake.report.blocks import Block, Chart, Key, Note, Section, Table
from carbonwake.report.chain import days
from carbonwake.report.charts import GREY, INK, PALETTE, RED, chart, keys, padded
from carbonwake.report.words import CI, CO2, count, number, some
from carbonwake.result import Result
from scenarios.chain.books.calendar import Calendar
from scenarios.chain.schema import Chain
from scenarios.wording import rounded_tonnes

NO_GRADE = "no grade"
MOST_CHARTS = 8  # of tanks, and of markets
LARGEST_DOT = 260  # points squared


def breaches(chain: Chain, result: Result) -> tuple[str, str]:
    """The headline, and a sentence on the worst buyer."""
    sales = [result.tables["deliveries"].rename(columns={"market": "buyer"})]
    sales += [result.tables["cargoes"].rename(columns={"cargo": "buyer"})] if chain.cargoes else []
    figures = ["uncovered", "excess_co2"]
    totals = pd.concat([rows[rows["breach"]].groupby("buyer")[figures].sum() for rows in sales if len(rows)])
    name, (uncovered, excess) = next(totals.sort_values(figures, ascending=False).iterrows())
    facts = [f"{rounded_tonnes(uncovered)} t of a grade that it does not accept"] * bool(uncovered > chain.tolerance)
    facts += [f"{rounded_tonnes(excess)} {CO2} above its limit"] * bool(excess > chain.tolerance or not facts)
    verb = "is" if len(totals) == 1 else "are"
    return f"Not compliant by the books: {count(len(totals), 'buyer')} {verb} in breach", f"{name} gets {some(facts)}."


def section(chain: Chain, result: Result) -> Section:
    if not chain.books:
        return Section("Books", [])
    sold, levels, sheet = (
        result.tables[name].fillna({"grade": NO_GRADE}) for name in ("consignments", "book_levels", "books")
    )
    grades = sorted({*sheet["grade"], *sold["grade"]} - {NO_GRADE})
    shades = [colour for colour in PALETTE if colour != RED]
    colour_of = {grade: shades[at % len(shades)] for at, grade in enumerate(grades)} | {NO_GRADE: GREY}
    tanks, markets = _telling_tanks(levels) if chain.days > 1 else [], _telling_markets(chain, result)
    blocks: list[Block | None] = [_ways_to_assign(result)]
    blocks += [_book(chain, name, levels[levels["tank"] == name], colour_of) for name in tanks[:MOST_CHARTS]]
    blocks += [_consignments(name, sold, result.tables["months"], colour_of) for name in markets[:MOST_CHARTS]]
    if max(len(tanks), len(markets)) > MOST_CHARTS:
        blocks.append(
            Note(f"At most {MOST_CHARTS} tanks and {MOST_CHARTS} markets are drawn; the tables have them all.")
        )
    in_tonnes = {
        key: f"{key.capitalize()} (t)" for key in ("opening", "received", "lost", "withdrawn", "closing", "amount")
    }
    for title, table, file in (
        ("Books by period", sheet, "books.csv"),
        ("Consignments sold", sold, "consignments.csv"),
    ):
        frame = table.rename(columns=lambda key: (in_tonnes | {"ci": f"CI ({CI})"}).get(key, key.capitalize()))
        blocks.append(Table(title, frame, file=file, folded=True))
    lead = "Each consignment keeps its own CI and grade."
    lead += f" A book may be overdrawn, and must balance each {chain.books.period}."
    return Section("Books", blocks, lead)


def _ways_to_assign(result: Result) -> Table:
    summary = result.summary
    sign = -1 if summary["cost"] < 0 else 1
    rows = [
        (
            name,
            sign * own["cost"],
            round(own["uncovered"], 3),
            round(own["excess_co2"], 3),
            "yes" if own["compliant"] else "no",
        )
        for name, own in (("The best, which this page shows", summary), ("First in, first out", summary["fifo"]))
    ]
    heads = [
        "Assignment",
        money(summary["cost"])[0].capitalize(),
        "Uncovered (t)",
        f"Excess ({CO2})",
        "Compliant by the books",
    ]
    return Table("The same movements, assigned in two ways", pd.DataFrame(rows, columns=heads))


def _telling_tanks(levels: pd.DataFrame) -> list[str]:
    """Those with several grades, the fullest first; or else all."""
    by_tank = levels.groupby("tank").agg(grades=("grade", "nunique"), most=("level", "max"))
    mixed = by_tank[by_tank["grades"] > 1]
    return list((mixed if len(mixed) else by_tank).sort_values("most", ascending=False).index)


def _telling_markets(chain: Chain, result: Result) -> list[str]:
    """Those that ask something of their consignments: in breach first, and then the largest."""
    totals = result.tables["deliveries"].groupby("market")[["breach", "sold"]].sum()
    ranked = totals[totals["sold"] > chain.tolerance].sort_values(["breach", "sold"], ascending=False).index
    terms = ((name, chain.markets[name]) for name in ranked)
    return [name for name, market in terms if market.accepts or market.credit or market.ci_limit is not None]


def _book(chain: Chain, name: str, rows: pd.DataFrame, colour_of: dict[str, str]) -> Chart:
    levels = {str(grade): own["level"].to_numpy(float) for grade, own in rows.groupby("grade", sort=False)}
    overdrawn = np.any([own < -chain.tolerance for own in levels.values()], axis=0)
    calendar = Calendar(chain)
    closes = [calendar.closing_day(period) for period in calendar.periods[:-1]]

    def draw(ax: Axes) -> None:
        edges = np.flatnonzero(np.diff(overdrawn, prepend=False, append=False)) + 0.5
        for first, last in edges.reshape(-1, 2):
            ax.axvspan(first, last, color=RED, alpha=0.12)
        for day in closes:
            ax.axvline(day + 0.5, color=INK, linewidth=0.7, linestyle="--")
        ax.axhline(0, color=INK, linewidth=0.7)
        for grade, own in levels.items():
            days.line(ax, own, colour_of[grade])
        ax.set(ylabel="in the book (t)")
        days.day_axis(ax, chain)

    legend = keys({grade: colour_of[grade] for grade in levels}, "line")
    legend += [Key("Overdrawn", "#fae0d0")] * bool(overdrawn.any()) + [Key("A period closes", INK, "dash")] * bool(
        closes
    )
    state = f"overdrawn on {count(int(overdrawn.sum()), 'day')}" if overdrawn.any() else "never overdrawn"
    return chart(f"Book of {name}", f"The book of {name} holds {some(levels, 6)}, and is {state}.", draw, legend=legend)


def _consignments(name: str, sold: pd.DataFrame, months: pd.DataFrame, colour_of: dict[str, str]) -> Chart:
    own = sold[sold["market"] == name].groupby(["month", "grade", "ci"], as_index=False)["amount"].sum()
    terms = months[months["market"] == name].set_index("month")
    names = sorted({*terms.index, *own["month"]})
    limits, means = (terms[key].reindex(names).to_numpy(float) for key in ("ci_limit", "book_ci"))
    places = np.arange(len(names))

    def draw(ax: Axes) -> None:
        sizes = 6 + LARGEST_DOT * own["amount"] / own["amount"].max()
        colours = [colour_of[grade] for grade in own["grade"]]
        ax.scatter(own["month"].map(names.index), own["ci"], sizes, colours, alpha=0.75, linewidths=0)
        ax.plot(places, means, "x", color=INK)
        ax.plot(
            np.ravel([places - 0.5, places + 0.5], "F"), np.repeat(limits, 2), color=INK, linestyle="--", linewidth=1.1
        )
        shown = places[:: -(-len(names) // 6)]
        ax.set_xticks(shown, [names[at] for at in shown])
        low, high = padded(np.append(own["ci"], limits))
        room = 0.08 * (high - low)  # for the dots
        ax.set(xlim=(-0.5, len(names) - 0.5), ylim=(low - room, high + room), ylabel=f"CI ({CI})")

    legend = [*keys({grade: colour_of[grade] for grade in own["grade"]}, "dot"), Key("Mean", INK, "cross")]
    legend += [Key("Limit", INK, "dash")] * bool(np.isfinite(limits).any())
    span = f"from {number(own['ci'].min())} to {number(own['ci'].max())}"
    alt = f"{name} gets {some(own['grade'].unique(), 6)}, at CIs {span}."
    return chart(f"Consignments of {name}", alt, draw, legend=legend, note="A dot's area shows its tonnes.")
