"""What must be the same for results to be mixed, across machines or across a restart."""

import hashlib
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from pathlib import Path

SOLVERS = ("highspy", "pyscipopt")  # another version may pick another of several equally good plans
NUMERICS = ("pyomo", "numpy", "scipy", "numba")


def installed(packages: Iterable[str]) -> dict[str, str | None]:
    """The version of each package, or None where it is missing."""
    return {name: next((found.version for found in metadata.distributions(name=name)), None) for name in packages}


@cache
def code_hash(root: Path | None = None) -> str:
    """Stands for the code that makes runs, whichever line ends its checkout has."""
    root, digest = root or Path(__file__).parent.parent, hashlib.sha256()
    for package in ("coupling", "opt", "scenarios", "sim"):
        for source in sorted((root / package).rglob("*.py"), key=Path.as_posix):
            digest.update(source.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
