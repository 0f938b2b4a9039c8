"""A workspace's files. Each is named after its content and never changes, so a copied command stays true."""

import csv
import io
import os
import shlex
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from carbonwake.workbench.state.data import Data
from carbonwake.workbench.state.folder import Folder, digest
from carbonwake.workbench.state.source import Reading
from scenarios import bundled
from scenarios.cells import guard
from scenarios.chain.plan import Plan, Step
from scenarios.errors import InputError


class Store:
    def __init__(self, folder: Folder, home: Path) -> None:
        self.folder, self.home = folder, home

    def path(self, name: str) -> Path:
        return self.folder.inside(self.home / name)

    def _kept(self, kind: str, suffix: str, content: bytes) -> Path:
        path = self.path(f"{kind}-{digest(content)}{suffix}")
        if not (path.is_file() and path.read_bytes() == content):
            self.folder.write({path.name: content}, self.home)
        return path

    def plan_file(self, plan: Plan, kind: str = "plan") -> Path:
        return self._kept(kind, ".csv", plan_bytes(plan))

    def scenario_file(self, data: Data) -> str:
        """What to call the edited scenario on a command line."""
        source = data.source
        if not data.overlay:
            is_bundled = source.path.parent == bundled.FOLDER and not os.path.lexists(source.path.stem)
            return source.path.stem if is_bundled else str(source.path)
        path = self._kept("scenario", ".yaml", source.as_file(data.overlay, self.home))
        if not source.changed_files():
            with self.folder.reading(source.files):
                if Reading.of(path).loaded.input_hash != data.input_hash:
                    raise InputError(f"{path}: does not give the data on this page; please report this")
        return str(path)


def plan_bytes(plan: Plan) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(Step._fields)
    names = {step[1:5]: tuple(map(guard, step[1:5])) for step in {step[1:5]: step for step in plan}.values()}
    writer.writerows(
        (step.day, *names[step[1:5]], "" if step.action == "leg" else _exact(step.amount)) for step in plan
    )
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _exact(amount: float) -> str:
    """With a fourth decimal where there are three, since 1.250 may be read as 1250."""
    text = repr(float(amount))
    return text + "0" if text[-4:-3] == "." and "e" not in text else text


def command_line(name: str, *arguments: object, flags: Mapping[str, Any] | None = None) -> str:
    """From a function's keyword arguments, quoted for this system's shell."""
    words = ["carbonwake", name, *map(str, arguments)]
    for key, value in (flags or {}).items():
        if value is not None and value is not False:
            words += [f"--{key.replace('_', '-')}", *([] if value is True else [str(value)])]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
