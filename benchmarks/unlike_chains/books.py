"""Gives a generated chain books: grades, opening consignments, loops, and buyers' terms that its plan just keeps."""

from typing import Any

import numpy as np

from benchmarks.unlike_chains.sketch import Sketch
from sim.chain.audit import Audit

GRADES = ("green", "blue", None)


def loops(s: Sketch) -> None:
    """Some product goes out to a spare tank and comes back, which changes no other flow's total."""
    for tank in [tank for tank in s.chain["tanks"] if tank not in s.junctions and s.days > 3 and s.chance(0.12)]:
        spare, out = s.tank(), s.size * s.uniform(0.1, 1) * (np.arange(s.days) < s.days - 2)
        for origin, to, sent in ((tank, spare, out), (spare, tank, 0.9 * np.roll(out, 1))):
            link = {"from": origin, "to": to, "days": 1, "max": 2 * s.size, "cost": s.price(0, 0.01)}
            s.record("move", s.add("links", link | s.some(0.5, co2=s.uniform(0, 0.05))), sent)
            s.outflow[origin] += sent
            s.inflow[to] += np.roll(sent, 1)


def grades(s: Sketch, scenario: dict[str, Any]) -> None:
    scenario["books"] = {"period": s.choice(("month", "quarter"))}
    bought = [cargo for cargo in scenario.get("cargoes", {}).values() if cargo["action"] == "buy"]
    for source in (*scenario["supplies"].values(), *scenario["arrivals"], *bought):
        source["grade"] = s.choice(GRADES)
    for ship in (ship for ship in scenario.get("ships", {}).values() if ship.get("cargo")):
        ship["cargo_grade"] = s.choice(GRADES)
    for tank in (tank for tank in scenario["tanks"].values() if tank.get("initial") and s.chance(0.7)):
        share = s.choice((1, s.uniform(0, 1)))
        parts = (tank["initial"] * share, tank["initial"] * (1 - share))
        tank["book"] = [{"amount": tonnes, "ci": s.uniform(0, 2), "grade": s.choice(GRADES)} for tonnes in parts]
    for mode in (mode for plant in scenario.get("plants", {}).values() for mode in plant["modes"].values()):
        mode |= (
            {"feed": max(mode["inputs"], key=mode["inputs"].get)} if mode.get("inputs") else {"grade": s.choice(GRADES)}
        )


def terms(s: Sketch, scenario: dict[str, Any], audit: Audit) -> None:
    """A buyer accepts just what the `audit` gives it, or asks for more at a price."""
    assert audit.books
    journal, given = audit.books.journal, {}
    for movement, mix in zip(journal.movements, audit.assignment, strict=True):
        if movement.sale:
            name = ("cargoes", movement.option) if movement.option else ("markets", movement.asset)
            given.setdefault(name, []).extend(
                (journal.grades[grade], ci) for grade, ci in zip(mix.grade, mix.ci, strict=True)
            )
    for (section, name), consignments in given.items():
        buyer, got = scenario[section][name], {grade for grade, _ in consignments}
        if all(got) and s.chance(0.7):
            buyer["accepts"] = sorted(got)
        elif s.chance(0.6):
            buyer |= {"accepts": s.choice((["green"], ["green", "blue"])), "uncovered_cost": s.price(0.05, 1)}
        if "ci_limit" in buyer and "excess_cost" not in buyer and buyer.get("ci_average", "day") == "day":
            buyer["ci_limit"] = float(max(ci for _, ci in consignments)) + s.choice((0.001, 0.03, 0.3))
