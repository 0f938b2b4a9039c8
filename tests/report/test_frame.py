"""The parts that every page shares."""

import dataclasses
import itertools
import re

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb

import carbonwake
from carbonwake import kinds
from carbonwake.report import charts, plots, tables, words
from carbonwake.report.blocks import Page, Section, Table, Verdict
from carbonwake.report.page import html, render
from tests.report import pages

pytestmark = pytest.mark.filterwarnings("error")
PARTS = {"_a": [1, 2, 3], "$b_1$": [2, -1, np.nan]}
# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
BLINDNESS = {
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
}


def own_page(scenario, result):
    return Page(Verdict("plain", f"{scenario.days} days"))


def test_check_lists_its_warnings_as_text():
    page = render(dataclasses.replace(carbonwake.check("blend"), warnings=["<b> is too small"]))
    assert "Valid, with 1 warning" in page
    assert "<li>&lt;b&gt; is too small</li>" in page


def test_a_kind_may_have_its_own_page_for_a_command(monkeypatch):
    chain = dataclasses.replace(kinds.KINDS["chain"], pages={"check": f"{__name__}:own_page"})
    monkeypatch.setitem(kinds.KINDS, "chain", chain)
    assert "<h2>8 days</h2>" in render(carbonwake.check("milk-run"))


def test_an_empty_section_is_left_out_and_a_cut_table_says_so():
    long = Table("Long", pd.DataFrame({"n": range(1500)}), file="long.csv")
    sections = [Section("Hollow", [None, Table("Bare", pd.DataFrame())]), Section("Full", [long])]
    page = html(Page(Verdict("good", "Fine"), (), sections), carbonwake.check("blend"))
    assert "Hollow" not in page
    assert "the first 1,000 of 1,500 rows; long.csv has them all." in page


@pytest.mark.parametrize(
    ("values", "texts"),
    [
        ([1234567.8, 5.44, 5, 0.004, -1e-12, None], ["1,234,568", "5.4", "5", "0.0040", "0", ""]),
        ([3.38, 0.5], ["3.380", "0.500"]),
        ([True, False], ["yes", "no"]),
        (pd.array([2027, None], dtype="Int64"), ["2,027", ""]),
    ],
)
def test_cells_line_up_and_a_small_value_does_not_read_as_zero(values, texts):
    cells = tables.typeset(Table("", pd.DataFrame({"value": values})))
    assert [text for _, (text,) in cells.rows] == texts


@pytest.mark.parametrize(("value", "text"), [(1_250_000, "1.25M"), (999_999, "1M"), (-42_000, "-42k"), (9500, "9,500")])
def test_large_numbers_are_shortened(value, text):
    assert words.compact(value) == text


@pytest.mark.parametrize("values", [[19_105_000, 19_105_800], [3.37991, 3.37999], [0, 2e-7]])
def test_ticks_differ_and_read_as_the_true_values(values):
    drawn = charts.chart("", "", lambda ax: (ax.plot(values), ax.set_xticks([])))
    ticks = [float(text.replace("M", "e6")) for text in pages.plot_texts(drawn.svg)]
    assert len(set(ticks)) == len(ticks) >= 2
    assert ticks == pytest.approx([np.mean(values)] * len(ticks), abs=0.56 * np.ptp(values))


@pytest.mark.parametrize(
    "draw",
    [
        lambda parts: plots.bars("Title", {name: values[0] for name, values in parts.items()}, "tonnes"),
        lambda parts: plots.stacked_bars("Title", ["x", "y", "z"], parts, "tonnes"),
        lambda parts: plots.columns("Title", [1, 2, 3], parts, "day", "tonnes"),
        lambda parts: plots.lines("Title", [1, 2, 3], parts, "day", "tonnes"),
        lambda parts: plots.heat_map("Title", list(parts.values()), list(parts), [1, 2, 3], "day", "tonnes"),
    ],
)
def test_a_ready_chart_shows_its_names_and_unit_or_is_none(draw):
    drawn = draw(PARTS)
    texts = [*pages.plot_texts(drawn.svg), *(key.label for key in drawn.legend)]
    assert set(PARTS) <= set(texts)
    assert "tonnes" in " ".join(texts)
    assert "tonnes" in drawn.alt
    assert draw({}) is None


def test_parts_beyond_the_colours_are_summed_not_lost():
    shown = plots.largest({f"p{n}": [n] for n in range(20)}, most=4)
    assert {name: list(values) for name, values in shown.items()} == {
        "p17": [17],
        "p18": [18],
        "p19": [19],
        "16 others": [136],
    }


def test_the_callers_matplotlib_settings_neither_count_nor_change():
    plain = plots.bars("Title", {"a": 1}, "t").svg
    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "black"}):
        assert plots.bars("Title", {"a": 1}, "t").svg == plain
        assert matplotlib.rcParams["text.usetex"]
    assert not re.search("http|<style", plain)


@pytest.mark.parametrize("blindness", BLINDNESS)
def test_colour_blind_readers_can_tell_the_colours_apart(blindness):
    def seen(colour):
        return 255 * (np.array(BLINDNESS[blindness]) @ np.array(to_rgb(colour)) ** 2.2).clip(0, 1) ** (1 / 2.2)

    def apart(pair):
        return np.linalg.norm(seen(pair[0]) - seen(pair[1]))

    closest = min(itertools.combinations(charts.PALETTE, 2), key=apart)
    assert apart(closest) > 35, closest
