"""What a plan is to achieve."""

from dataclasses import dataclass

CO2_SCALE = 1e3  # lifts the tie-breaking costs of a least-CO2 plan above the solver's tolerance


@dataclass(frozen=True)
class Goal:
    """What to minimize over the days that remain, and what to hold meanwhile."""

    minimize: str = "cost"
    sales: dict[str, float] | None = None  # tonnes that each market must still buy
    co2_limit: float | None = None  # tonnes that may still be emitted
    tie_break: float = 0.0  # with "co2": the tonnes of CO2e that one unit of money counts as
    cargo_sales: dict[str, float] | None = None  # tonnes that each cargo to sell must get

    @property
    def scale(self) -> float:
        return CO2_SCALE if self.minimize == "co2" else 1.0
