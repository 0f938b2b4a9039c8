"""How long reading takes: the global chain, and ten copies of it in one file, as YAML and as a workbook."""

import csv
import gzip
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import yaml

import carbonwake
from carbonwake.kinds import schema_of
from carbonwake.workbooks import workbook_bytes
from scenarios.bundled import examples
from scenarios.chain.plan import read_plan
from scenarios.reader import load
from scenarios.tables.sheets import Layout

PLAN = Path(__file__).parents[1] / "tests/sim/cases/global-plan.csv.gz"
SECTIONS = ("tanks", "supplies", "ships", "plants", "fleets", "links", "markets")


def copies(document: dict[str, Any], count: int) -> dict[str, Any]:
    """So many separate copies of a chain, in one."""
    names = {name for section in SECTIONS for name in document.get(section, ())}

    def renamed(node: Any, copy: int) -> Any:
        if isinstance(node, dict):
            return {renamed(key, copy): renamed(value, copy) for key, value in node.items()}
        if isinstance(node, list):
            return [renamed(item, copy) for item in node]
        return f"{node}-{copy}" if node in names else node

    whole = dict(document)
    for key, section in document.items():
        if key in SECTIONS:
            whole[key] = {name: one for copy in range(count) for name, one in renamed(section, copy).items()}
        elif isinstance(section, list):
            whole[key] = [row for copy in range(count) for row in renamed(section, copy)]
    return whole


def write_both(document: dict[str, Any], stem: Path) -> tuple[Path, Path]:
    plain, small = stem.with_suffix(".yaml"), stem.with_suffix(".yml")
    plain.write_text(yaml.dump(document, Dumper=yaml.CSafeDumper, default_flow_style=None, sort_keys=False))
    loaded = load(plain, (), schema_of)
    layout = Layout(loaded.scenario, loaded.document, f"{stem.name}.xlsx")
    stem.with_suffix(".xlsx").write_bytes(workbook_bytes(layout.sheets))
    small.write_text(layout.yaml())
    return plain, small


def median_seconds(work: Callable[[], Any], repeats: int = 3) -> float:
    """Processor time, that of child processes included."""

    def once() -> float:
        started = sum(os.times()[:4])
        work()
        return sum(os.times()[:4]) - started

    return statistics.median(once() for _ in range(repeats))


def main() -> None:
    document = yaml.load(examples()["global"].read_text(), yaml.CSafeLoader)
    print("| input | read and checked, s | whole `check` command, s | baseline, s |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for count in (1, 10):
            plain, small = write_both(copies(document, count), Path(folder) / f"global{count}")
            parsing = median_seconds(partial(yaml.load, plain.read_text(), yaml.CSafeLoader))
            for form, path, baseline in (("YAML", plain, f"{parsing:.2f}"), ("workbook", small, "")):
                inside = median_seconds(partial(carbonwake.check, path))
                command = [sys.executable, "-m", "carbonwake", "check", str(path)]
                whole = median_seconds(partial(subprocess.run, command, check=True, capture_output=True))
                print(f"| `global` x {count}, {form} | {inside:.2f} | {whole:.2f} | {baseline} |")
        plan, chain = Path(folder) / "plan.csv", load("global", (), schema_of).scenario
        plan.write_bytes(gzip.decompress(PLAN.read_bytes()))
        reading = median_seconds(partial(read_plan, plan, chain), 5)
        baseline = median_seconds(lambda: list(csv.DictReader(plan.read_text().splitlines())), 5)
        print(f"| its plan, {len(read_plan(plan, chain)):,} rows | {reading:.2f} | | {baseline:.2f} |")


if __name__ == "__main__":
    main()
