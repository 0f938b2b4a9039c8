"""What a search minimizes, and what it returns."""

import math
from dataclasses import dataclass

import numpy as np

from opt.sourcing.problem import Draft
from scenarios.policy import Policy
from scenarios.sourcing.schema import CAP_TOLERANCE

LIMIT_TOLERANCE = CAP_TOLERANCE / 10  # within what the audit allows


@dataclass(frozen=True)
class Goal:
    """Minimize `money x outlay + price x co2 + offset_price x max(0, co2 - allowance) + constant`, within `limit`."""

    money: float = 1.0
    price: float = 0.0
    offset_price: float = 0.0
    allowance: float = 0.0
    constant: float = 0.0
    limit: float = math.inf  # on CO2

    @staticmethod
    def cheapest(policy: Policy, limit: float = math.inf, surcharge: float = 0.0) -> "Goal":
        trade, cap = policy.trade_price or 0.0, policy.cap or 0.0
        limit = limit if policy.hard_cap is None else min(limit, policy.hard_cap)
        return Goal(1.0, policy.tax + trade + surcharge, policy.offset_price or 0.0, cap, -trade * cap, limit)

    @property
    def has_one_price(self) -> bool:
        return not self.offset_price and self.limit == math.inf

    def weights(self, price: float | None = None) -> np.ndarray:
        """What money and CO2 count for, and in the second row what they count for in a tie."""
        return np.array([[self.money, self.price if price is None else price], [1 - self.money, self.money]])

    def carbon(self, co2: float) -> float:
        return self.price * co2 + self.offset_price * max(0.0, co2 - self.allowance) + self.constant

    def value(self, draft: Draft) -> float:
        return self.money * draft.money + self.carbon(draft.co2)

    def allows(self, draft: Draft) -> bool:
        return draft.co2 <= self.limit * (1 + LIMIT_TOLERANCE)

    def rebate(self, price: float) -> float:
        """A plan's value is at least its outlay, plus its CO2 at this price, plus the rebate."""
        if self.limit == math.inf and price > self.price + self.offset_price:
            return -math.inf
        bends = (co2 for co2 in (0.0, self.allowance, self.limit) if co2 <= self.limit and co2 < math.inf)
        return min(self.carbon(co2) - price * co2 for co2 in bends)

    def best(self, *drafts: Draft | None) -> Draft:
        """Of those that keep the limit; in a tie, the cleaner or the cheaper one."""
        allowed = [draft for draft in drafts if draft and self.allows(draft)]
        lowest = min(map(self.value, allowed))
        tied = (draft for draft in allowed if self.value(draft) <= lowest + 1e-10 * (lowest - self.constant))
        return min(tied, key=lambda draft: draft.co2 if self.money else draft.money)


CLEANEST = Goal(money=0.0, price=1.0)


@dataclass(frozen=True)
class Found:
    draft: Draft
    bound: float  # on the goal's value
    method: str
    settled: bool = True  # False where time ran out before a tie was known to be settled
