"""The errors that a user is meant to read."""

from bisect import bisect
from collections.abc import Iterable
from difflib import get_close_matches

MOST_FAULTS = 200  # a reader stops looking after so many
MOST_FAULTS_SHOWN = 50


class CarbonwakeError(Exception):
    """Any error whose message is written for the user."""


class InputError(CarbonwakeError):
    """A file or an option is wrong. Each argument describes one fault."""

    def __str__(self) -> str:
        faults = [str(fault) for fault in self.args]
        if len(faults) == 1:
            return faults[0]
        lines = [
            f"{'at least ' * (len(faults) >= MOST_FAULTS)}{len(faults)} faults:",
            *(f"  {fault}" for fault in faults[:MOST_FAULTS_SHOWN]),
        ]
        if len(faults) > MOST_FAULTS_SHOWN:
            lines.append(f"  and {len(faults) - MOST_FAULTS_SHOWN} more")
        return "\n".join(lines)


class NoPlanError(CarbonwakeError):
    """The input is valid, but no plan that meets the hard rules exists, or none was found in time."""


def suggest(word: str, valid: Iterable[str]) -> str:
    """The remedy for a name that is not among the valid ones."""
    by_lower = {name.lower(): name for name in valid}
    nearest = get_close_matches(word[:200].lower(), _neighbours(word.lower(), by_lower), n=1)
    if nearest:
        return f"did you mean '{by_lower[nearest[0]]}'?"
    names = list(by_lower.values())
    if not names:
        return "none is defined"
    return "choose from " + ", ".join(names[:15]) + (", ..." if len(names) > 15 else "")


def some(names: Iterable[str], most: int = 3) -> str:
    """`a, b, c and 4 more`."""
    listed = list(names)
    if len(listed) > most:
        listed = [*listed[:most], f"{len(listed) - most:,} more"]
    return " and ".join(filter(None, (", ".join(listed[:-1]), *listed[-1:])))


def _neighbours(word: str, names: Iterable[str]) -> list[str]:
    """The names near a word in the alphabet: comparing it with each of a long list would take seconds."""
    ordered = sorted(name for name in names if len(name) <= 200)
    first = max(0, min(bisect(ordered, word) - 150, len(ordered) - 300))
    return ordered[first : first + 300]
