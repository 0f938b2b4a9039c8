"""Chains and plans short enough to work out on paper."""

import pytest
import yaml

from coupling.chain.replay import replay
from scenarios.chain.plan import Step
from scenarios.chain.schema import Chain


def chain_of(text, **more):
    document = {"format": 1, "days": 1} | yaml.safe_load(text) | more
    chain = Chain.model_validate(document, context=document)
    assert not list(chain.faults())
    return chain


def plan_of(text):
    """Rows apart by `;`, as `day action asset [option] [to] amount`."""
    steps = []
    for day, action, asset, *middle, amount in (row.split() for row in text.split(";") if row.strip()):
        option, to = ("", *middle) if action in ("truck", "load", "drop") else (*middle, "", "")[:2]
        steps.append(Step(int(day), action, asset, option, to, float(amount)))
    return tuple(steps)


def play(chain, plan="", **more):
    return replay(chain_of(chain, **more), plan_of(plan))


def near(value):
    return pytest.approx(value, rel=1e-9, abs=1e-9, nan_ok=True)


def levels(audit, tank):
    return list(audit.levels[:, audit.column[tank]])


def cis(audit, tank):
    return list(audit.cis[:, audit.column[tank]])


def deviations(audit):
    return sorted(
        row._replace(planned=round(row.planned, 6), done=round(row.done, 6)) for row in audit.ledger.deviations
    )
