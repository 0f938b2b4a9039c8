"""What a simulation really did, as a plan that would do the same."""

from scenarios.chain.plan import Plan, Step
from sim.chain.ledger import Ledger


def executed_steps(ledger: Ledger, first_day: int) -> Plan:
    """`first_day` is the day on which the ledger begins."""
    steps = [
        Step(day, *key, amount)
        for day, done in enumerate(ledger.done, first_day)
        for key, amount in done.items()
        if amount
    ]
    for sailing in (departure.sailing for departure in ledger.departures):
        steps += sailing.steps()
    steps += [Step(day, stop.action, ship, *stop.site, tonnes) for day, ship, stop, tonnes, *_ in ledger.calls]
    steps += [Step(leg.day, "leg", leg.ship, leg.speed, leg.to, 0.0) for leg in ledger.legs]
    return tuple(sorted(steps, key=lambda step: step.day))
