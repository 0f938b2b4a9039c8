"""What earlier commands left in an output folder. Their `summary.json` says which files were theirs."""

import json
import os
import shutil
import time
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from scenarios.errors import some

STAGING = ".carbonwake-"
_WRITING_SECONDS = 600  # no command takes longer to write its files


def is_among(path: Path, inputs: Iterable[Path]) -> bool:
    return os.path.exists(path) and any(os.path.exists(other) and path.samefile(other) for other in inputs)


def leftovers(
    out: Path, command: str, names: Collection[str], inputs: Collection[Path]
) -> tuple[list[Path], list[str]]:
    """The earlier files that `names` will not replace: those to remove, and a warning of those that stay.

    A command replaces its own earlier results as a whole. Another command's may have taken hours, so they stay,
    and so does any file that was changed since it was written.
    """
    try:
        earlier = json.loads((out / "summary.json").read_bytes())
        written, by = (out / "summary.json").stat().st_mtime, str(earlier["command"])
        there = {entry.name: entry.stat().st_mtime for entry in os.scandir(out) if entry.is_file(follow_symlinks=False)}
        left = [name for name in earlier["files"] if name in there and name not in names]
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return [], []
    left = [name for name in left if not is_among(out / name, inputs)]
    stale = [name for name in left if by == command and 0 <= written - there[name] <= _WRITING_SECONDS]
    kept = [name for name in left if name not in stale]
    warning = f"{out}: {some(kept, 10)} from an earlier '{by}' will stay there, but not as part of these results"
    return [out / name for name in stale], [warning] * bool(kept)


def leftover_plans(
    out: Path, command: str, plans: Mapping[str, Collection[str]], inputs: Collection[Path]
) -> list[Path]:
    """The files of an earlier study's rows that `plans`, the new files by folder, will not replace."""
    stale = []
    for folder in (out / command).glob("[1-9]*"):
        with suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
            earlier = json.loads((folder / "summary.json").read_bytes())
            if earlier["study"] == command:
                stale += leftovers(folder, earlier["command"], plans.get(f"{command}/{folder.name}", ()), inputs)[0]
    return stale


def clear_staging(out: Path) -> None:
    """Removes what a killed command had begun to write."""
    for folder in out.glob(f"{STAGING}*"):
        try:
            if time.time() - folder.stat().st_mtime > _WRITING_SECONDS and all(map(str.isdigit, os.listdir(folder))):
                shutil.rmtree(folder)
        except OSError:
            continue
