"""The manual stays short, and works as a site that is opened from disk."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from benchmarks.served import chromium

ROOT = Path(__file__).parents[2]
MOST_WORDS = 16_000
OTHER_KINDS = {"network.md", "sourcing.md", "green-budget.md"}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    pytest.importorskip("mkdocs")
    folder = tmp_path_factory.mktemp("site")
    subprocess.run([sys.executable, "-m", "mkdocs", "build", "--quiet", "--site-dir", folder], cwd=ROOT, check=True)
    return folder


def test_the_manual_is_short():
    """Words are counted as by `wc -w`, so code and the bars of tables count too."""
    pages = [page for page in (ROOT / "docs").rglob("*.md") if page.parent.name != "internals"]
    words = sum(len(page.read_text("utf-8").split()) for page in pages if page.name not in OTHER_KINDS)
    assert words <= MOST_WORDS


def test_no_page_shows_a_table_as_raw_text_or_takes_a_keys_mark_for_emphasis(site):
    for page in site.rglob("*.html"):
        assert not re.search(r"\|---|</code></?em>", page.read_text("utf-8")), page.name


def test_search_works_from_disk(site):
    if not chromium():
        pytest.skip("no Chromium on the PATH")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium()).new_page()
        page.goto((site / "how-to/ships.html").as_uri())
        page.fill("#rtd-search-form input", "RFNBO threshold")
        page.keyboard.press("Enter")
        page.locator("#mkdocs-search-results a").first.click()
        page.wait_for_url("**/carbon-rules.html#the-rfnbo-threshold")
