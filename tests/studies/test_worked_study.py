import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

PAGE = (Path(__file__).parents[2] / "docs/how-to/worked-study.md").read_text("utf-8")


def stated(label):
    """The first number in the cell after the label's."""
    return float(re.search(rf"^\| {re.escape(label)} \| ([\d,.]+)", PAGE, re.MULTILINE)[1].replace(",", ""))


def test_the_commands_of_the_worked_study_give_its_figures(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for command in re.findall(r"^carbonwake (.*)", PAGE, re.MULTILINE):
        assert cli(*shlex.split(command), "--jobs", 1).status == 0
    free, limited = (row for _, row in pd.read_csv("limits/compare.csv").iterrows())
    found = {
        "extra cost": limited.cost_change / 1e6,
        "premium": 100 * limited.cost_change / free.cost,
        "premium per kg of hydrogen": limited.cost_change / (1000 * limited.sold),
        "emissions cut": -100 * limited.co2_change / free.co2,
        "CO2 avoided": -limited.co2_change,
        "break-even carbon price": limited.abatement_cost,
    }
    taxed = pd.read_csv("tax/sweep.csv")
    found |= {str(tax): co2 for tax, co2 in zip(taxed["policy.tax"], taxed["co2"], strict=True)}
    assert found == pytest.approx({label: stated(label) for label in found}, rel=0.03)
    spent = taxed["cost"] - taxed["costs.carbon"]
    assert (spent[2] - spent[1]) / (taxed["co2"][1] - taxed["co2"][2]) == pytest.approx(93, rel=0.03)
