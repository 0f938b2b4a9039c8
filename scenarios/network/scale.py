"""How large a network's quantities are, so that what counts as rounding does not depend on the unit of mass."""

import math
from collections.abc import Iterable
from statistics import median_low

ORDINARY = (1.0, 2.0**24)  # demands in this range are left in their own unit; the solvers' tolerances suit them
TARGET = 2.0**10  # any other typical demand is made about this many units


def unit_of_mass(demands: Iterable[float]) -> float:
    """A power of two that is to this network what a tonne is to an ordinary one."""
    amounts = [amount for amount in demands if amount > 0]
    if not amounts or ORDINARY[0] <= (typical := median_low(amounts)) <= ORDINARY[1]:
        return 1.0
    # Never above the smallest demand, which would then be lost in the rounding.
    unit = min(typical / TARGET, max(1.0, min(amounts)))
    return 2.0 ** math.floor(math.log2(unit))
