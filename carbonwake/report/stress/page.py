"""The page of a chain's `stress`."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from carbonwake.figures import as_profit, money
from carbonwake.report import common
from carbonwake.report.blocks import Block, KeyFigure, Note, Page, Section, Table, Tone, Verdict
from carbonwake.report.chain import hedge
from carbonwake.report.chain.calendar import axis_title, day_and_month
from carbonwake.report.chain.verdict import caveat
from carbonwake.report.plots import bars, heat_map, lines
from carbonwake.report.stress import fans
from carbonwake.report.words import CO2, Money, count, number
from carbonwake.result import Result
from scenarios.chain.schema import Chain
from scenarios.wording import rounded_tonnes

MOST_CI_FANS, MOST_STOCK_FANS, MOST_RISK_ROWS, MOST_WORST_RUNS = 4, 12, 30, 10
MEASURES = {"co2": f"Emissions ({CO2})", "shortage": "Shortage (t)", "excess_co2": f"Excess ({CO2})"}
STATISTICS = {"mean": "Mean", "p5": "P5", "p50": "P50", "p95": "P95", "cvar95": "CVaR95"}


def page(chain: Chain, result: Result) -> Page:
    summary, tables = result.summary, result.tables
    markets = tables["market_risk"].sort_values(["breach_probability", "excess_co2", "shortage"], ascending=False)
    totals = common.totals(summary)
    sections = [
        hedge.section(result),
        _margin(summary, tables.get("margins")),
        _breaches(chain, markets, tables["daily_risk"], tables["drivers"]),
        _service(summary, markets, tables["drivers"]),
        _ci(chain, summary, list(markets["market"]), tables["daily_risk"]),
        _spread(summary, tables["runs"]),
        _stocks(chain, tables["stock_risk"]),
        Section("Mean cost and emissions", totals.blocks),
        _worst_runs(summary, tables["runs"]),
    ]
    return Page(hedge.told(_verdict(summary, tables["drivers"]), summary), _key_figures(summary), sections)


def _verdict(summary: Mapping[str, Any], drivers: pd.DataFrame) -> Verdict:
    share, (low, high) = summary["compliance_probability"], summary["compliance_interval"]
    complying = f"{round(share * summary['runs']):,} of {count(summary['runs'], 'rollout')}"
    loop = "is made anew as each one unfolds" if summary["method"] == "closed loop" else "stays as it is"
    detail = f"The plan {loop}. Its chance of no breach is {low:.1%} to {high:.1%}, with 95% confidence."
    if len(drivers) and drivers["excess_removed"].iloc[0] > 0:
        detail += f" The main driver of breaches is {drivers['source'].iloc[0]}."
    if "target" not in summary:
        tone: Tone = "good" if share >= 0.95 else "warn" if share >= 0.5 else "bad"
        return Verdict(tone, f"The plan complies in {complying}", detail, caveat(summary))
    target = f"the target of {100 * summary['target']:g}%"
    detail = f"With limits tightened by {summary['margin']:.1%}, it complies in {complying}. {detail}"
    if summary["target_reached"]:
        return Verdict(
            "good", f"The plan reaches {target}, for {number(summary['extra_cost'])} more", detail, caveat(summary)
        )
    headline = "The search was interrupted" if summary["status"] == "interrupted" else f"No margin reaches {target}"
    return Verdict("bad", headline, detail, caveat(summary))


def _key_figures(summary: Mapping[str, Any]) -> list[KeyFigure]:
    figures = [KeyFigure("Compliance", f"{summary['compliance_probability']:.1%}")]
    figures.append(KeyFigure("All markets served", f"{summary['service_probability']:.1%}"))
    figures += [KeyFigure("Margin", f"{summary['margin']:.1%}")] if "target" in summary else []
    for which, key in (("Planned", "planned_cost"), ("Mean", "cost")):
        name, amount = money(summary[key])
        figures.append(KeyFigure(f"{which} {name}", number(amount)))
    return [
        *figures,
        KeyFigure("Mean emissions", rounded_tonnes(summary["co2"]), CO2),
        KeyFigure("Mean shortage", rounded_tonnes(round(summary["shortage"], 3)), "t"),
        KeyFigure("Mean excess carbon", rounded_tonnes(round(summary["excess_co2"], 3)), CO2),
    ]


def _margin(summary: Mapping[str, Any], margins: pd.DataFrame | None) -> Section:
    if margins is None:
        return Section("The price of safety", [])
    shown = Money.like(summary["cost"])
    margins = margins.assign(**{key: shown.sign * margins[key] for key in ("planned_cost", "mean_cost")})
    tried = margins[margins["seeds"] == "common"].sort_values("margin")
    costs = {"Planned": tried["planned_cost"], "Mean of the rollouts": tried["mean_cost"]}
    headers = ["Margin", "Seeds", "Compliance", f"Planned {shown.name}", f"Mean {shown.name}"]
    table = margins.set_axis(headers, axis="columns")
    blocks: list[Block | None] = [
        fans.margin_curve(margins, summary["target"]),
        lines(f"{shown.title} by margin", 100 * tried["margin"], costs, "margin under the limits (%)", shown.unit),
        Table("Margins, in the order tried", table, formats={"Margin": ".1%", "Compliance": ".1%"}, folded=True),
    ]
    lead = "Each margin's plan met the same worlds. "
    if margins["seeds"][margins["margin"] == summary["margin"]].eq("fresh").any():
        lead += "The one that was chosen then met fresh ones, which this page shows."
    else:
        lead += "This page shows the best so far, which has yet to meet fresh ones."
    return Section("The price of safety", blocks, lead)


def _breaches(chain: Chain, markets: pd.DataFrame, daily: pd.DataFrame, drivers: pd.DataFrame) -> Section:
    at_risk = list(markets["market"][markets["breach_probability"] > 0])
    blocks = _drivers(drivers) if drivers["rollouts"].any() else []
    if at_risk and chain.days > 1:
        risk = 100 * daily.pivot(index="market", columns="day", values="breach_probability").loc[at_risk]
        shown, title = risk.head(MOST_RISK_ROWS), "Breach risk by market and day"
        title += f" (the worst {MOST_RISK_ROWS} of {len(risk):,})" * (len(risk) > MOST_RISK_ROWS)
        days = [day_and_month(date) if (date := chain.date_of(int(day))) else day for day in shown.columns]
        blocks.append(heat_map(title, shown, list(shown.index), days, axis_title(chain.start), "%", wide=True))
    headers = ["Market", "Breach risk", f"Mean excess ({CO2})", "Mean shortage (t)"]
    table = markets.iloc[:, : len(headers)].set_axis(headers, axis="columns")
    blocks.append(Table("Markets, worst first", table, formats={"Breach risk": ".1%"}, file="market_risk.csv"))
    return Section("Breaches", blocks, "" if at_risk else "No market is in breach in any rollout.")


def _service(summary: Mapping[str, Any], markets: pd.DataFrame, drivers: pd.DataFrame) -> Section:
    low, high = summary["service_interval"]
    lead = f"The chance that every market is served is {low:.1%} to {high:.1%}, with 95% confidence."
    missed = markets[markets["miss_probability"] > 0].sort_values("miss_probability", ascending=False)
    headers = ["Market", "Chance of being missed", "Mean shortage (t)", "P95 shortage (t)"]
    by_market = missed[["market", "miss_probability", "shortage", "shortage_p95"]].set_axis(headers, axis="columns")
    shares = {"shortage_removed": "Shortage removed", "cost_removed": "Cost of chance removed"}
    by_source = drivers[["source", *shares]].dropna(how="all", subset=list(shares)).dropna(how="all", axis="columns")
    note = "Some rollouts, played again without each source in turn. The cost of chance is what lies above the planned."
    blocks = [
        Table("Markets that may be missed", by_market, formats={headers[1]: ".1%"}, file="market_risk.csv"),
        Table(
            "What drives shortage and cost",
            by_source.rename(columns={"source": "Source", **shares}),
            note,
            dict.fromkeys(shares.values(), "z.1%"),
        ),
    ]
    return Section("Service", blocks, lead)


def _drivers(drivers: pd.DataFrame) -> list[Block | None]:
    sampled = count(int(drivers["rollouts"].iloc[0]), "rollout")
    note = f"From {sampled} with a breach, played again without each source in turn. Shares need not add up to 100%."
    labels = (f"{rank}. {source}" for rank, source in enumerate(drivers["source"], 1))
    shares = dict(zip(labels, (100 * drivers["excess_removed"]).fillna(0.0).round(1), strict=True))
    headers = ["Source", "Excess carbon removed", "Rollouts made compliant"]
    table = drivers[["source", "excess_removed", "breaches_removed"]].set_axis(headers, axis="columns")
    return [
        bars("What drives the breaches", shares, "% of the excess carbon that goes with the source", wide=True),
        Table("Without each source", table, note, dict.fromkeys(headers[1:], "z.1%"), file="drivers.csv"),
    ]


def _ci(chain: Chain, summary: Mapping[str, Any], worst_first: list[str], daily: pd.DataFrame) -> Section:
    blocks: list[Block | None] = [
        fans.ci_fan(chain, name, daily[daily["market"] == name]) for name in worst_first[:MOST_CI_FANS]
    ]
    if len(worst_first) > MOST_CI_FANS:
        blocks.append(Note(f"The {MOST_CI_FANS} markets most at risk are drawn; daily_risk.csv has them all."))
    lead = "CI is carbon intensity: tonnes of CO2e for each tonne of product."
    lead += f" Fans are of the first {summary['fan_runs']:,} rollouts." * (summary["fan_runs"] < summary["runs"])
    return Section("CI against the limit", blocks, lead)


def _spread(summary: Mapping[str, Any], runs: pd.DataFrame) -> Section:
    shown, statistics = Money.like(summary["cost"]), dict(summary["statistics"])
    worst = "p5" if shown.sign < 0 else "p95"
    statistics["cost"] = as_profit(statistics["cost"]) if shown.sign < 0 else statistics["cost"]
    blocks: list[Block | None] = []
    for key, title, unit, sign, tail in (
        ("cost", shown.title, shown.unit, shown.sign, worst),
        ("co2", "Emissions", CO2, 1, "p95"),
    ):
        marks = {"Planned": sign * summary[f"planned_{key}"], "Mean": statistics[key]["mean"]}
        marks[tail.upper()] = statistics[key][tail]
        blocks.append(fans.histogram(f"{title} of a rollout", sign * runs[key].to_numpy(), unit, marks))
    note = "CVaR95 is the mean of the worst 5% of the rollouts."
    if missed := int((runs["below_final"] > 0).sum()):
        note += f" Stocks end below their final level in {count(missed, 'rollout')}, which the cost does not count."
    return Section("Spread of the results", [*blocks, Table("Statistics", _statistics(statistics, shown), note)])


def _statistics(statistics: Mapping[str, Mapping[str, float]], shown: Money) -> pd.DataFrame:
    rows = []
    for key, spread in statistics.items():
        title, as_text = (
            (shown.title, number) if key == "cost" else (MEASURES.get(key, "Uncovered (t)"), rounded_tonnes)
        )
        rows.append([title, *(as_text(round(spread[name], 3)) for name in STATISTICS)])
    return pd.DataFrame(rows, columns=["Figure", *STATISTICS.values()])


def _stocks(chain: Chain, stocks: pd.DataFrame) -> Section:
    tanks = list(stocks.groupby("tank", sort=False)) if chain.days > 1 else []
    blocks: list[Block] = [fans.stock_fan(chain, str(name), rows) for name, rows in tanks[:MOST_STOCK_FANS]]
    if len(tanks) > MOST_STOCK_FANS:
        blocks.append(Note(f"{MOST_STOCK_FANS} of {len(tanks):,} are drawn; stock_risk.csv has them all."))
    return Section("Port stocks" if chain.ships else "Stocks", blocks)


def _worst_runs(summary: Mapping[str, Any], runs: pd.DataFrame) -> Section:
    worst = runs.sort_values(["excess_co2", "cost"], ascending=False).head(MOST_WORST_RUNS)
    shown = Money.like(summary["cost"])
    frame = (
        worst[["seed", "cost", *MEASURES, "compliant"]].astype({"seed": str}).assign(cost=shown.sign * worst["cost"])
    )
    frame = frame.rename(columns={"seed": "Seed", "cost": shown.title, "compliant": "Compliant", **MEASURES})
    command = "run SCENARIO" if summary["method"] == "closed loop" else "simulate SCENARIO plan.csv"
    note = f"To see one in full: carbonwake {command} --seed SEED. runs.csv has them all."
    return Section("Worst rollouts", [Table(f"By excess carbon, then {shown.name}", frame, note)])
