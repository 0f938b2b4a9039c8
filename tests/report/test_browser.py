"""Every kind of report, in a real browser. A new kind or command adds a line to REPORTS."""

from contextlib import contextmanager

import pytest

import carbonwake
from benchmarks.served import chromium
from carbonwake.report.page import render
from tests.network.networks import oddly_named
from tests.report import pages
from tests.studies import chains

REPORTS = {  # each takes a folder for its files, and returns a Result
    "check": lambda folder: carbonwake.check("milk-run"),
    "chain-run": lambda folder: carbonwake.run("blend"),
    "chain-one-port": lambda folder: pages.sample("one-port"),
    "chain-year": pages.year,
    "chain-odd-names": pages.oddly_named,
    "chain-one-day": pages.pooled,
    "chain-deviating": lambda folder: pages.sample("milk-run", set=["tanks.north.capacity=200"]),
    "chain-tramp": lambda folder: pages.tramp(),
    "sweep": lambda folder: carbonwake.sweep(chains.saved(folder), "policy.tax=0:30:15"),
    "sweep-grid": lambda folder: carbonwake.sweep(chains.saved(folder), chains.ODD_GRID),
    "front": lambda folder: carbonwake.front(chains.saved(folder), 3),
    "compare": lambda folder: carbonwake.compare(chains.saved(folder), "blend"),
    "network": lambda folder: carbonwake.run("value-chain"),
    "network-odd-names": lambda folder: carbonwake.run(oddly_named(folder), minimize="co2"),
    "network-front": lambda folder: carbonwake.front(oddly_named(folder), 3, objectives="cost,co2,lead_time", jobs=1),
    "sourcing": lambda folder: carbonwake.run("biomass", set=["policy={cap: 5000, trade_price: 100}"]),
    "sourcing-sweep": lambda folder: carbonwake.sweep("mill", "policy.tax=0,100", jobs=1),
    "green-budget": lambda folder: carbonwake.run("five-plants"),
    "green-budget-sweep": lambda folder: carbonwake.sweep("quarry", "co2_weight=0.5,1", jobs=1),
    "green-budget-front": lambda folder: carbonwake.front("quarry", 3, jobs=1),
}
CLIPPED_LABELS = """() => [...document.querySelectorAll(".plot text")].filter((text) => {
    const [own, plot] = [text, text.closest("svg")].map((element) => element.getBoundingClientRect());
    return Math.max(plot.left - own.left, own.right - plot.right, plot.top - own.top, own.bottom - plot.bottom) > 2;
}).map((text) => text.textContent)"""


@pytest.fixture(scope="module")
def browser():
    path = chromium()
    if path is None:
        pytest.skip("no Chromium on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@contextmanager
def opened(browser, result, folder):
    """The page with everything unfolded. Afterwards: it has logged nothing, and asked for nothing but itself."""
    file, trouble = folder / "report.html", []
    file.write_text(render(result), "utf-8")
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.set_default_timeout(120_000)
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", trouble.append)
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda sent: sent.url.startswith(("data:", file.as_uri())) or trouble.append(sent.url))
        page.goto(file.as_uri())
        page.evaluate("document.querySelectorAll('details').forEach((part) => (part.open = true))")
        yield page
    assert trouble == []


@pytest.mark.parametrize("name", REPORTS)
def test_a_report_is_self_contained_and_fits_a_phone_and_a_desk(browser, name, tmp_path):
    with opened(browser, REPORTS[name](tmp_path), tmp_path) as page:
        assert page.locator("main h2").first.inner_text() == page.locator(".verdict h2").inner_text() != ""
        for width in (400, 1400):
            page.set_viewport_size({"width": width, "height": 900})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate(CLIPPED_LABELS) == []
        alts = page.eval_on_selector_all("svg", "(all) => all.map((svg) => svg.closest('[role=img]').ariaLabel)")
        assert all(len(alt) > 20 for alt in alts)
    assert (tmp_path / "report.html").stat().st_size < 5_000_000


def test_a_long_table_sorts_by_value_and_filters(browser, tmp_path):
    with opened(browser, pages.pooled(tmp_path), tmp_path) as page:
        table = page.locator(".table", has_text="Markets, worst first")
        names = table.locator("tbody tr:visible td:first-child")
        table.get_by_role("button", name="Worst, over limit").click()
        assert names.all_inner_texts() == [f"m{n}" for n in range(1, 101)]  # from -98.89% to 11.11%
        table.get_by_role("button", name="Worst, over limit").click()
        assert names.all_inner_texts() == [f"m{n}" for n in range(100, 0, -1)]
        table.get_by_role("searchbox").fill("M10")
        assert names.all_inner_texts() == ["m100", "m10"]
        assert table.locator("output").inner_text() == "2 of 100 rows"
