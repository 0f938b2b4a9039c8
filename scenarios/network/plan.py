"""What the optimizer hands to the audit."""

from dataclasses import dataclass

NOTHING = 1e-6  # of a network's `mass_unit`; a smaller quantity is 0


@dataclass(frozen=True)
class Plan:
    """Quantities alone. What runs, is built or is expanded follows from them."""

    make: dict[str, float]  # recipe: t of product
    flow: dict[tuple[int, str], float]  # (position of the lane, material): t
    surplus: dict[tuple[str, str], float]  # (site, material): t
