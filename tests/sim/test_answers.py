"""The bundled examples' plans give figures that were worked out apart from this simulator."""

import gzip
import json
from pathlib import Path

import pytest

import carbonwake
from scenarios.bundled import FOLDER

CASES = Path(__file__).parent / "cases"
ANSWERS = json.loads((CASES / "answers.json").read_text())["simulate"]


def close(value):
    return pytest.approx(value, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("answer", ANSWERS, ids=lambda answer: " ".join([answer["case"], *answer["set"]]))
def test_a_known_plan_gives_every_known_figure(answer, tmp_path):
    plan = FOLDER / answer["plan"]
    if not plan.exists():
        plan = tmp_path / answer["plan"]
        plan.write_bytes(gzip.decompress((CASES / f"{plan.name}.gz").read_bytes()))
    result = carbonwake.simulate(FOLDER / answer["case"], plan, set=answer["set"])
    assert result.summary["deviations"] == 0
    for key in ("cost", "co2", "shortage", "excess_co2", "mean_ci"):
        assert result.summary[key] == close(answer[key]), key
    for key in ("costs", "emissions"):
        assert result.summary[key] == close(dict.fromkeys(result.summary[key], 0) | answer[key])
    tanks = result.tanks.set_index(["day", "tank"])
    for row in answer["tanks"]:
        assert list(tanks.loc[row["day"], row["tank"]][["level", "ci"]]) == close([row["level"], row["ci"]])
    assert result.compliant == (answer["excess_co2"] == 0)
