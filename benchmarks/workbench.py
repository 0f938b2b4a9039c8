"""The workbench's waits, in a real browser: `python -m benchmarks.workbench SCENARIO [SCENARIO ...]`.

Each scenario has ships, and is planned first. The baseline is the same what-if from the command line, report included.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

import carbonwake
from benchmarks.served import chromium, served
from scenarios import bundled

REPEATS, PLANNING_REPEATS = 8, 3
REST_SECONDS = 3.5  # in which the server has a process ready for the next job, as it would while a planner thinks
PATIENCE = 60_000  # milliseconds
# From the event in the page to the frame after the one in which the last edit's words changed.
STOPWATCH = """(event) => {
  const label = document.querySelector(".last-edit"), before = label.textContent;
  let began;
  addEventListener(event, () => (began = performance.now()), { capture: true, once: true });
  window.waited = new Promise((done) => {
    const look = () => label.textContent === before ? requestAnimationFrame(look)
      : requestAnimationFrame(() => done((performance.now() - began) / 1000));
    look();
  });
}"""


def timed(page: Page, event: str, act: Callable[[], object]) -> float:
    page.evaluate(STOPWATCH, event)
    act()
    return page.evaluate("window.waited")


def dragged(page: Page, turn: int) -> float:
    box = page.locator(".voyage").first.bounding_box()
    assert box
    page.mouse.move(x := box["x"] + 4, y := box["y"] + 10)
    page.mouse.down()
    page.mouse.move(x + (12, -12)[turn % 2], y, steps=2)
    return timed(page, "pointerup", page.mouse.up)


def typed(page: Page, turn: int) -> float:
    page.locator(".ag-cell.number").first.click()
    page.keyboard.press("F2")
    field = page.locator(".ag-cell input")
    field.fill(str(float(field.input_value()) + 1))
    return timed(page, "keydown", lambda: page.keyboard.press("Enter"))


def planned(page: Page, turn: int) -> float:
    dragged(page, turn)
    time.sleep(REST_SECONDS)
    seconds = timed(page, "click", page.get_by_role("button", name="Plan again").click)
    page.locator(".pins").wait_for()
    page.locator(".job").wait_for(state="hidden")
    page.get_by_role("button", name="Hide").click()
    return seconds


def stopped(page: Page, turn: int) -> float:
    dragged(page, turn)
    time.sleep(REST_SECONDS)
    page.get_by_role("button", name="Plan again").click()
    page.get_by_text("so far").wait_for()
    time.sleep(turn)
    began = time.perf_counter()
    page.get_by_role("button", name="Stop").click()
    page.locator(".job").wait_for(state="hidden")
    return time.perf_counter() - began


def started(browser: Browser, folder: Path, files: list[Path], sign: str) -> float:
    page, began = browser.new_page(), time.perf_counter()
    with served(Path(tempfile.mkdtemp(dir=folder)), *files) as server:
        page.goto(server.address)
        page.locator(sign).first.wait_for()
        page.wait_for_function("window.did_handshake")
        seconds = time.perf_counter() - began
        page.close()
    return seconds


def measure(browser: Browser, scenario: Path, folder: Path) -> dict[str, list[float]]:
    carbonwake.run(scenario, out=folder)
    files, found = [scenario, folder / "plan.csv"], {}
    found["start, with a plan"] = [started(browser, folder, files, ".voyage") for _ in range(PLANNING_REPEATS)]
    found["start, with none"] = [started(browser, folder, files[:1], ".ag-cell") for _ in range(PLANNING_REPEATS)]
    found["baseline: simulate --out"] = [_command("simulate", *files, "--out", folder / "simulated")]
    with served(Path(tempfile.mkdtemp(dir=folder)), *files) as server:
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        page.set_default_timeout(PATIENCE)
        page.goto(server.address)
        page.locator(".voyage").first.wait_for()
        time.sleep(REST_SECONDS)
        found["a dragged voyage"] = [dragged(page, turn) for turn in range(REPEATS)]
        page.get_by_role("tab", name="Data").click()
        found["an edited cell"] = [typed(page, turn) for turn in range(REPEATS)]
        page.get_by_role("tab", name="Plan").click()
        page.locator(".voyage").first.click()
        page.keyboard.press("p")
        page.locator(".voyage.pinned").wait_for()
        found["planning again"] = [planned(page, turn) for turn in range(PLANNING_REPEATS)]
        page.get_by_text("Thorough").click()
        found["stop"] = [stopped(page, turn) for turn in range(PLANNING_REPEATS)]
        page.close()
    return found


def _command(*arguments: object) -> float:
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "carbonwake", *map(str, arguments)], capture_output=True, check=True)
    return time.perf_counter() - began


def picture(browser: Browser, folder: Path, target: Path) -> None:
    """For the docs: an example, with a voyage that has just been put off for too long."""
    with served(Path(tempfile.mkdtemp(dir=folder)), "one-port", bundled.FOLDER / "one-port-plan.csv") as server:
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        page.goto(server.address)
        page.locator(".voyage").first.click()
        timed(page, "keydown", lambda: page.keyboard.press("Shift+ArrowRight"))
        page.evaluate("document.activeElement.blur()")
        page.mouse.move(0, 0)
        page.screenshot(path=target)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*")
    parser.add_argument("--picture", type=Path)
    arguments = parser.parse_args()
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
        browser = playwright.chromium.launch(executable_path=chromium())
        if arguments.picture:
            return picture(browser, Path(scratch), arguments.picture)
        print("| scenario | wait | median, s | worst, s |\n|---|---|--:|--:|")
        for scenario in (bundled.locate(name).absolute() for name in arguments.scenarios):
            for what, seconds in measure(browser, scenario, Path(scratch) / scenario.stem).items():
                print(
                    f"| {scenario.stem} | {what} | {statistics.median(seconds):.2f} | {max(seconds):.2f} |", flush=True
                )
    return None


if __name__ == "__main__":
    main()
