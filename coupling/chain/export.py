"""`export` for a chain."""

from pathlib import Path

from opt.chain.model.blending import exact_model, write_lp
from opt.chain.model.books.outlook import Outlook
from scenarios.chain.reality import Prospects
from scenarios.chain.schema import Chain
from scenarios.chain.state import opening_state
from sim.chain.books.posting import postings_of
from sim.chain.ledger import Ledger


def export(chain: Chain, path: Path) -> None:
    """The model that `run` first plans: the forecast, without surprises."""
    forecast = Prospects(chain).draw(None).forecast
    state = opening_state(forecast)
    outlook = Outlook(tuple(postings_of(forecast, Ledger(), state).all())) if chain.books else None
    write_lp(exact_model(forecast, state, outlook), path)
