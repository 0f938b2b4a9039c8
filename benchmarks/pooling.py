"""The public pooling problems beside their published optima: `python -m benchmarks.pooling FOLDER [BASELINE]`.

FOLDER has the problems as chains, and an answers.json. BASELINE is a checkout of another release, to run as well.
"""

import json
import sys
from pathlib import Path

from benchmarks.whole_command import Row, above, run


def _cells(row: Row, optimum: float) -> str:
    return f"{above(row['cost'], optimum):.3f} | {row['gap']:.1%} | {row['wall']:.1f}"


def main(folder: Path, baseline: Path | None = None) -> None:
    columns = " % above | proven gap | seconds |"
    print("| problem | published optimum |" + columns + columns.replace("|", "of the baseline |") * bool(baseline))
    for answer in json.loads((folder / "answers.json").read_text()):
        path, optimum = (folder / answer["case"]).resolve(), answer["cost"]
        rows = [run(path), *([run(path, folder=baseline)] if baseline else [])]
        print(f"| {path.stem} | {optimum:,.2f} | {' | '.join(_cells(row, optimum) for row in rows)} |", flush=True)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
