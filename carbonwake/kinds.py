"""The one table that maps a kind of scenario to its parts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import Any

from scenarios.errors import InputError, suggest
from scenarios.fields import Scenario
from scenarios.letter_case import word_among


@dataclass(frozen=True)
class Kind:
    """Parts are named as `module:attribute`, so that a command imports only what it uses."""

    schema: str  # a Scenario class
    check: str  # (scenario) -> warnings, each a Fault; no solver
    run: str  # (scenario, Options, Clock) -> Outcome
    report: str  # (scenario, Result) -> the Page of report.html
    methods: tuple[str, ...]
    objectives: tuple[str, ...]
    plan_tables: tuple[str, ...]  # those of a run's tables that hold its decisions; a sweep keeps no others
    simulate: str | None = None  # (scenario, plan's path, Options) -> Outcome
    figures: Mapping[str, tuple[str, str]] = field(default_factory=dict)  # for the terminal; summary key: label, unit
    wholes: Mapping[str, str] = field(default_factory=dict)  # summary key: the key beside which it may be mere noise
    stress: str | None = None  # (scenario, plan's path, runs, replan, target, Options, Batch, Clock) -> Outcome
    hedge: str | None = None  # (scenario, Options, Batch, Clock) -> Outcome
    rollouts: str | None = None  # for `compare --runs`: (scenario, its Outcome, runs, replan, Options, Batch, Clock)
    rolling: bool = False  # takes --window and --commit
    pages: Mapping[str, str] = field(default_factory=dict)  # command: like `report`, where the kind has its own page

    # For planning again, and for other solvers.
    read_plan: str | None = None  # (path, scenario) -> the rows that --previous names
    read_kept: str | None = None  # likewise for --keep
    changes: str | None = None  # (scenario, previous plan, the new one's table `plan`) -> the table `changes`
    advance: str | None = None  # (scenario, plan's path, the new day 1, days, plain document) -> NextWeek
    export: str | None = None  # (scenario, path) writes the model

    # For `sweep`, `front` and `compare`. All but `front` work with none of these.
    front: str | None = None  # (scenario, Options, FrontSearch) -> Front; see coupling/front.py
    front_objectives: tuple[str, ...] = ("cost", "co2")  # keys of the summary; the first two are the default
    front_methods: tuple[str, ...] = ()  # what --method takes for a front, beside `methods`
    front_columns: tuple[str, ...] = ()  # keys of the summary that follow the objectives in front.csv
    levers: str | None = None  # (scenario, Outcome) -> rows of (lever, unit, name, value): the plan's main decisions
    reuse: str | None = None  # (scenario, Options, its summary, another's table `plan`, Clock) -> a cheaper Outcome
    rules: tuple[str, ...] = ("policy",)  # keys that only steer the plan, so that a sweep of them prices abatement
    sections: Mapping[str, str] = field(default_factory=dict)  # command: (scenario, Result) -> more Sections for it
    warm_up: str | None = None  # (scenario, Clock) does once what every worker would otherwise do
    seconds_per_kb: float = 0.0  # a guess at a run's time from the scenario's size; with 0, the first run is timed


KINDS = {
    "chain": Kind(
        schema="scenarios.chain.schema:Chain",
        check="scenarios.chain.checks:warnings",
        run="coupling.chain.run:run",
        simulate="coupling.chain.replay:simulate",
        stress="coupling.chain.stress:stress",
        hedge="coupling.chain.hedging.run:run",
        rollouts="coupling.chain.compared:met_with_worlds",
        report="carbonwake.report.chain.page:page",
        pages={"stress": "carbonwake.report.stress.page:page"},
        methods=("auto", "decomposition", "exact"),
        objectives=("cost", "co2"),
        plan_tables=("plan",),
        figures={
            "mean_ci": ("mean CI", " t CO2e/t"),
            "shortage": ("shortage", " t"),
            "excess_co2": ("excess carbon", " t CO2e"),
            "uncovered": ("uncovered", " t"),
            "deviations": ("deviations", ""),
        },
        wholes=dict.fromkeys(("shortage", "optional_shortage", "excess_co2", "uncovered", "co2"), "sold")
        | {"sold": "shortage"},
        rolling=True,
        read_plan="scenarios.chain.plan:read_plan",
        read_kept="scenarios.chain.plan:read_kept",
        changes="coupling.chain.changes:changes",
        advance="coupling.chain.advance:advance",
        export="coupling.chain.export:export",
        front="coupling.chain.front:front",
        front_columns=(
            "status",
            "minimize",
            "bound",
            "gap",
            "shortage",
            "excess_co2",
            "mean_ci",
            "compliant",
            "deviations",
        ),
        levers="coupling.chain.levers:levers",
        reuse="coupling.chain.reuse:reuse",
        rules=("policy", "ci_limit", "ci_average"),
        warm_up="coupling.chain.warm_up:warm_up",
        seconds_per_kb=0.3,
    ),
    "network": Kind(
        schema="scenarios.network.schema:Network",
        check="scenarios.network.checks:warnings",
        run="coupling.network.run:run",
        report="carbonwake.report.network.page:page",
        methods=("auto",),
        objectives=("cost", "co2", "lead_time"),
        plan_tables=("production", "flows", "purchases", "capacity"),
        figures={"lead_time": ("lead time", " hours")},
        front="coupling.network.front:front",
        front_objectives=("cost", "co2", "lead_time"),
        levers="coupling.network.levers:levers",
        pages={"front": "carbonwake.report.network.front:page"},
    ),
    "sourcing": Kind(
        schema="scenarios.sourcing.schema:Sourcing",
        check="scenarios.sourcing.checks:warnings",
        run="coupling.sourcing.run:run",
        simulate="coupling.sourcing.replay:simulate",
        report="carbonwake.report.sourcing.page:page",
        methods=("auto", "dp", "full-load", "milp"),
        objectives=("cost", "co2"),
        plan_tables=("orders",),
        figures={"deliveries": ("deliveries", ""), "tonnes_lost": ("lost", " t"), "shortage": ("shortage", " t")},
        wholes={"tonnes_lost": "tonnes_by_mode", "shortage": "tonnes_by_mode"},
        front="coupling.sourcing.front:front",
        front_methods=("weighted",),
        front_columns=("status", "method", "minimize", "bound", "gap", "deliveries", "tonnes_lost"),
        levers="coupling.sourcing.levers:levers",
        sections={"sweep": "carbonwake.report.sourcing.sweep:sections"},
    ),
    "green-budget": Kind(
        schema="scenarios.green_budget.schema:GreenBudget",
        check="scenarios.green_budget.checks:warnings",
        run="coupling.green_budget.run:run",
        report="carbonwake.report.green_budget.page:page",
        methods=("auto", "corners", "global"),
        objectives=("co2",),
        plan_tables=("flows", "facilities"),
        figures={"unspent": ("unspent", ""), "congestion": ("congestion", " t^2"), "objective": ("objective", "")},
        wholes={"unspent": "costs"},
        front="coupling.green_budget.front:front",
        front_objectives=("co2", "congestion"),
        front_columns=("co2_weight", "objective", "status", "method", "bound", "gap"),
        levers="coupling.green_budget.levers:levers",
        rules=(),
        sections={"sweep": "carbonwake.report.green_budget.sweep:sections"},
    ),
}


def schema_of(kind: str) -> type[Scenario]:
    kind = word_among(kind, KINDS)
    if kind not in KINDS:
        raise InputError(f"'{kind}' is no kind of scenario; {suggest(kind, KINDS)}")
    return part(kind, "schema")


def part(kind: str, name: str, flag: str = "") -> Any:
    """A kind's function of that name, or an error if the command, or the `flag` that needs it, does not apply."""
    target = getattr(KINDS[kind], name)
    if target is None:
        others = " and ".join(other for other, parts in KINDS.items() if getattr(parts, name))
        raise InputError(f"'{flag or name}' does not apply to a {kind} scenario, only to {others}")
    return resolve_name(target)
