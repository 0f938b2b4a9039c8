"""Keeps the readers to certain files, for a scenario that somebody else may have written."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from scenarios.errors import InputError


class _Fence(NamedTuple):
    places: tuple[Path, ...]
    refusal: str


_fence: ContextVar[_Fence | None] = ContextVar("fence", default=None)


@contextmanager
def fenced(places: Iterable[Path], refusal: str) -> Iterator[None]:
    """Within the block, only these files, and those under these folders, can be read."""
    token = _fence.set(_Fence(tuple(Path(os.path.realpath(place)) for place in places), refusal))
    try:
        yield
    finally:
        _fence.reset(token)


def refuse_if_outside(path: Path) -> None:
    """Call before so much as looking whether the file exists. A link counts as what it points to."""
    if fence := _fence.get():
        is_inside = "\0" not in str(path) and any(map(Path(os.path.realpath(path)).is_relative_to, fence.places))
        if not is_inside:
            raise InputError(f"{path}: {fence.refusal}")
