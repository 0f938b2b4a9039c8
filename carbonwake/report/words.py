"""Numbers and names as a page shows them."""

import math

from scenarios.errors import some as some

CO2 = "t CO2e"
CI = "t CO2e/t"


def number(value: float | None) -> str:
    """Thousands apart, and about four digits unless the number is larger."""
    if value is None or not math.isfinite(value):
        return "n/a"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value + 0.0:.4g}"


def compact(value: float, digits: int = 3) -> str:
    """1,250,000 as 1.25M."""
    for size, suffix in ((1e12, "T"), (1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= max(size, 10_000) * (1 - 0.5 * 10**-digits):
            return f"{value / size:.{digits}g}{suffix}"
    return number(value)


def count(many: int, noun: str, plural: str = "") -> str:
    return f"{many:,} {noun if many == 1 else plural or noun + 's'}"


def label(key: str) -> str:
    """One of our own keys, such as `unused_supply`, as a label. Never for a user's name."""
    return key.replace("_", " ").capitalize()
