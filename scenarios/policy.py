"""The carbon policy: one type for every kind with money costs."""

from typing import Self

from pydantic import model_validator

from scenarios.fields import Amount, Record, Series


class CarbonPolicy(Record):
    """A tax, a cap, or both. A cap is hard unless it has a price."""

    tax: Series = 0.0
    cap: Amount | None = None
    trade_price: Amount | None = None
    offset_price: Amount | None = None

    @model_validator(mode="after")
    def _prices_need_a_cap(self) -> Self:
        if self.trade_price is not None and self.offset_price is not None:
            raise ValueError("has both trade_price and offset_price; keep one")
        if self.cap is None and (self.trade_price is not None or self.offset_price is not None):
            raise ValueError("a trade_price or offset_price needs a cap; add one, or use tax")
        return self

    @property
    def hard_cap(self) -> float | None:
        return self.cap if self.trade_price is None and self.offset_price is None else None

    def cap_cost(self, co2: float) -> float:
        """What allowances or offsets cost for these emissions; negative where allowances are sold."""
        if self.cap is None:
            return 0.0
        return (self.trade_price or 0.0) * (co2 - self.cap) + (self.offset_price or 0.0) * max(0.0, co2 - self.cap)


class Policy(CarbonPolicy):
    """The policy of a kind whose tax is one number."""

    tax: Amount = 0.0

    def cost(self, co2: float) -> float:
        return self.tax * co2 + self.cap_cost(co2)
