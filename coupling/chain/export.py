"""`export` for a chain."""

from pathlib import Path

from opt.chain.model.blending import exact_model, write_lp
from scenarios.chain.reality import Prospects
from scenarios.chain.schema import Chain
from scenarios.chain.state import opening_state


def export(chain: Chain, path: Path) -> None:
    """The model that `run` first plans: the forecast, without surprises."""
    forecast = Prospects(chain).draw(None).forecast
    write_lp(exact_model(forecast, opening_state(forecast)), path)
