"""What the page of a sweep adds for a sourcing scenario."""

import numpy as np

from carbonwake.report.blocks import Section
from carbonwake.report.studies.sweep import runs
from carbonwake.result import Result
from scenarios.sourcing.schema import Sourcing


def sections(sourcing: Sourcing, result: Result) -> list[Section]:
    rows = runs(result)
    tonnes = rows.parts("tonnes_by_mode")
    total = np.sum(list(tonnes.values()), axis=0)
    shares = {mode: 100 * own / np.where(total > 0, total, 1) for mode, own in tonnes.items()}
    return [Section("Modes", [rows.stacked("Each mode's share of the tonnes", shares, "% of tonnes shipped")])]
