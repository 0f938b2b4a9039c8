"""Each period of each contract, against the tonnes bought or sold in it."""

import math

import pandas as pd

from sim.chain.audit import Audit

COLUMNS = ["asset", "action", "first_day", "last_day", "min", "max", "so_far", "amount", "shortfall", "shortfall_cost"]


def contract_table(audit: Audit) -> pd.DataFrame:
    missed = {(one.contract, one.period): one.tonnes for one in audit.shortfalls}
    rows = []
    for key, terms in audit.contracts.items():
        action, name = key
        price = math.nan if terms.shortfall_cost is None else terms.shortfall_cost
        for number, period in enumerate(terms.periods):
            amount = audit.done[action, name, "", ""][period.first - 1 : period.last].sum()
            so_far = terms.so_far if number == 0 else 0.0
            rows.append((name, action, *period, so_far, amount, missed.get((key, period), 0.0), price))
    return pd.DataFrame(rows, columns=COLUMNS).replace(math.inf, math.nan)
