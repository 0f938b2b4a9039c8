"""Each of a planner's jobs, in a real browser. Every test also checks the console, the requests and the log."""

import json
import re
import shlex
import zipfile
from contextlib import ExitStack
from html import unescape
from pathlib import Path

import psutil
import pytest
from hatchling.builders.wheel import WheelBuilder
from playwright.sync_api import expect, sync_playwright

import carbonwake
from benchmarks.served import chromium, served
from carbonwake.workbench.jobs.process import end
from tests.workbench.chains import FERRY_PROFIT, ODD_NAMES, TRAMP, TRAMP_PLAN, ferry, ferry_plan, saved
from tests.workbench.test_keeping import workbook

ROOT = Path(__file__).parents[2]
PATIENCE = 120_000  # milliseconds; a first plan may have to compile the ship search
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def browser():
    if not chromium():
        pytest.skip("no Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium())


class Session:
    def __init__(self, browser, folder, stack):
        self.folder, self.stack, self.complaints, self.requests = folder, stack, [], []
        self.context = browser.new_context(
            viewport={"width": 1280, "height": 720}, permissions=["clipboard-read", "clipboard-write"]
        )
        self.context.set_default_timeout(PATIENCE)
        self.context.on("console", lambda message: message.type == "error" and self.complaints.append(message.text))
        self.context.on("weberror", lambda error: self.complaints.append(str(error.error)))
        self.context.on("request", lambda request: self.requests.append(request.url))

    def serve(self, *arguments, **options):
        self.server = self.stack.enter_context(served(self.folder, *arguments, **options))
        return self.tab()

    def tab(self):
        page = self.context.new_page()
        page.goto(self.server.address)
        page.wait_for_function("window.did_handshake")
        return page

    def workers(self):
        children = psutil.Process(self.server.process.pid).children()
        return [child for child in children if "carbonwake.workbench.jobs.worker" in child.cmdline()]

    def on(self, scenario=None, plan=None):
        return self.serve(*saved(self.folder, *((scenario, plan) if scenario else (ferry(), ferry_plan()))))


@pytest.fixture
def session(browser, tmp_path):
    (folder := tmp_path / "work").mkdir()
    with ExitStack() as stack:
        session = Session(browser, folder, stack)
        yield session
        complaints = list(session.complaints)
        session.context.close()
    assert (complaints, folder.with_suffix(".log").read_text()) == ([], "")
    assert [
        url for url in session.requests if not url.removeprefix("blob:").startswith(("http://127.0.0.1:", "data:"))
    ] == []


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def go_to(page, name):
    page.get_by_role("tab", name=name).click()


def expect_profit(page, profit):
    expect(page.locator(".figures .value").first).to_have_text(f"{profit:,.0f}")


def cell(page, title, row, heading):
    """In the tab Data."""
    page.locator(".menu .entry b").get_by_text(title, exact=True).click()
    expect(page.locator(".tools h2")).to_have_text(title)
    header = page.locator(".ag-header-cell").filter(has_text=re.compile(rf"^\s*{re.escape(heading)}(\n|\s*$)"))
    return page.locator(f'.ag-row[row-index="{row}"] .ag-cell[col-id="{header.get_attribute("col-id")}"]')


def type_in(page, where, text):
    where.click()
    page.keyboard.press("F2")
    page.locator(".ag-cell input").fill(text)
    page.keyboard.press("Enter")


def drag(page, bar, days, of):
    width, box = page.locator(".ship .days").first.bounding_box()["width"], bar.bounding_box()
    page.mouse.move(x := box["x"] + 5, y := box["y"] + 10)
    page.mouse.down()
    page.mouse.move(x + days * width / of, y, steps=3)
    page.mouse.up()


def test_start_in_an_empty_folder_with_a_faulty_workbook_and_then_an_example(session):
    page = session.serve()
    expect(page.get_by_text("There is no scenario here yet")).to_be_visible()
    content = workbook(tanks=[["name", "capacity"], ["shed", -5]])
    page.locator("input[type=file]").set_input_files({"name": "ours.xlsx", "mimeType": "", "buffer": content})
    page.get_by_label("days").fill("3")
    press(page, "Open")
    expect(page.locator(".form .fault")).to_contain_text("ours.xlsx, sheet tanks, row 2, column capacity")
    with pytest.raises(carbonwake.InputError) as checked:
        carbonwake.check(next(session.folder.rglob("ours.yaml")))
    expect(page.locator(".form .fault")).to_have_text(str(checked.value))
    press(page, "Cancel")
    (spare,) = session.workers()
    spare.suspend()  # or so small a plan may be there before the grid is
    page.locator(".entry b").get_by_text("blend", exact=True).click()
    expect(page.locator(".ag-row").first).to_be_visible()
    spare.resume()
    expect(page.locator(".voyage")).to_contain_text("25,000 t")


def test_see_and_change_the_plan_by_mouse_and_by_keyboard(session):
    page = session.on()
    expect(page.locator(".verdict h2")).to_have_text("Compliant: every delivery is within its CI limit")
    expect(bar := page.locator(".voyage")).to_contain_text("1,000 t ammonia")
    page.locator(".lane.stock .days").hover(position={"x": 5, "y": 20})
    expect(page.locator(".tip")).to_contain_text("stock 900 t")
    drag(page, bar, -3, of=20)
    expect_profit(page, FERRY_PROFIT - 300)
    expect(page.locator(".change")).to_have_text("▼ 300 worse")
    for _ in range(5):
        page.keyboard.press("ArrowRight")
    expect(page.locator(".lane.ci .cause")).to_contain_text("11 Mar to 12 Mar: 200 t short")
    page.keyboard.press("Enter")
    page.get_by_label("Loads on").fill("2027-03-10")
    page.get_by_label("Speed", exact=True).click()
    page.get_by_role("option", name="full").click()
    press(page, "Save")
    expect_profit(page, FERRY_PROFIT + 2 * 100 - 5 * 480)
    bar.focus()
    page.keyboard.press("Delete")
    expect(bar).to_have_count(0)
    page.keyboard.press("Control+z")
    expect(bar).to_have_count(1)
    press(page, "Ship is late")
    page.get_by_label("Days late").fill("1")
    press(page, "Delay it")
    expect(page.locator(".lane.ci .cause")).to_contain_text("11 Mar: 100 t short")
    whole = bar.bounding_box()["width"]
    press(page, "Zoom in")
    assert bar.bounding_box()["width"] == pytest.approx(2 * whole, abs=2)


def test_add_a_tramps_voyage_with_other_ports_and_tonnes(session):
    page = session.on(TRAMP, TRAMP_PLAN)
    press(page, "Add voyage")
    page.get_by_label("On day").first.fill("20")
    page.get_by_label("Tonnes").first.fill("lots")
    press(page, "Add")
    expect(page.locator(".form .fault")).to_contain_text("tonnes: must be a number")
    for tonnes in page.get_by_label("Tonnes").all():
        tonnes.fill("600")
    page.get_by_label("Call", exact=True).last.click()
    page.get_by_role("option", name="drop at c").click()
    press(page, "Add")
    expect(page.locator(".voyage.selected")).to_have_attribute(
        "aria-label", re.compile(r"day 20: load 600 t, a\. day 24: drop 600 t, c")
    )
    expect(page.locator(".mark")).to_have_count(0)


def test_change_the_data_and_lose_nothing_to_a_wrong_cell_a_new_file_or_a_kill(session):
    page = session.on()
    go_to(page, "Data")
    type_in(page, wrong := cell(page, "markets", 0, "shortage_cost"), "dear")
    expect(wrong.locator(".cell-fault")).to_contain_text("must be a number")
    type_in(page, cell(page, "markets", 0, "ci_limit"), "0,4")
    expect(page.locator(".verdict h2")).to_contain_text("Not compliant")
    cell(page, "markets: price by day", 1, "town").click()
    page.evaluate("navigator.clipboard.writeText('11\\r\\n12\\r\\n')")
    page.keyboard.press("Control+v")
    expect_profit(page, FERRY_PROFIT + 300)
    second = session.tab()
    expect(second.locator(".lane.ci .cause")).to_contain_text("CI 0.5 against 0.4")
    saved(session.folder, ferry() | {"policy": {"tax": 2}})
    press(second, "Read it again")
    expect_profit(page, profit := FERRY_PROFIT + 300 - 2 * 500)
    page.reload()
    press(page, "Plan again")
    expect(page.locator(".doing")).to_contain_text("Planning")
    assert session.complaints == []
    session.server.process.kill()
    expect(page.get_by_text("The workbench has stopped")).to_be_visible()
    for old in (page, second):
        old.close()
    session.complaints.clear()  # those of the lost connection
    page = session.serve("chain.yaml", "plan.csv")
    expect(page.locator(".notices")).to_contain_text("stopped while it was planning")
    expect(page.locator(".notices")).to_contain_text("1 cell is wrong")
    expect_profit(page, profit)
    session.folder.with_suffix(".log").write_text("")  # Python has cleaned up after the killed server, and said so


def test_plan_again_around_a_pin_and_compare_variants(session):
    page = session.on(
        ferry(),
        [*ferry_plan(), (15, "buy", "plant", "", "", 1000.0), (15, "sail", "aurora", "eco", "terminal", 1000.0)],
    )
    go_to(page, "Variants")
    page.get_by_label("Name of the present state").fill("Two voyages")
    press(page, "Save as a variant")
    go_to(page, "Plan")
    drag(page, page.locator(".voyage").first, -3, of=20)
    expect(page.locator(".change")).to_have_text("▼ 300 worse")
    page.keyboard.press("p")
    expect(page.locator(".voyage.pinned")).to_have_count(1)
    press(page, "Plan again")
    expect(page.locator(".outcome .changes")).to_contain_text("dropped")
    expect_profit(page, FERRY_PROFIT - 300)
    expect(page.locator(".pins")).to_contain_text("The pins cost about 300:")
    go_to(page, "Data")
    type_in(page, cell(page, "markets", 0, "price"), "12")
    go_to(page, "Variants")
    expect(page.get_by_role("row", name="markets.town.price").locator("td")).to_have_text(
        ["markets.town.price", "10", "12"]
    )
    two = FERRY_PROFIT - 4000 - 400 - 400
    expect(page.get_by_role("row", name="Profit").first.locator("td")).to_have_text(
        ["Profit", f"{two:,.0f}", f"{FERRY_PROFIT + 3700:,.0f}"]
    )
    expect(page.locator(".still .voyage")).to_have_count(3)


def test_judge_the_risk_and_hand_it_on_with_the_command_lines_figures(session, cli, tmp_path):
    ship, port, market = ODD_NAMES
    page = session.on(ferry(*ODD_NAMES), ferry_plan(*ODD_NAMES))
    page.locator(".voyage").hover()
    expect(page.locator(".tip")).to_contain_text(ship)
    expect(page.locator(".timeline .label b")).to_have_text([ship, port, market])
    go_to(page, "Data")
    type_in(page, cell(page, "markets", 0, "price"), "12")
    expect(page.locator(".ag-cell.row-label")).to_have_text(market)
    go_to(page, "Variants")
    page.get_by_label("Name of the present state").fill(ship)
    press(page, "Save as a variant")
    expect(page.get_by_role("heading", name=f"Ships: {ship}")).to_be_visible()
    go_to(page, "Risk")
    press(page, "Hedge the plan")
    report = page.frame_locator("iframe.report")
    expect(report.get_by_text(f"CI at {market}")).to_be_visible()
    risk = report.locator(".figures").text_content()
    go_to(page, "Plan")
    shown = [page.locator(".verdict h2").text_content(), page.locator(".verdict .detail").text_content()]
    shown += page.locator(".figures :is(dt, .value)").all_text_contents()
    press(page, "Hand on")
    for name in ("Plan workbook", "Report"):
        with page.expect_download() as download:
            press(page, name)
        download.value.save_as(tmp_path / download.value.suggested_filename)
    page.locator(".hand-on").get_by_role("button", name="Copy").first.click()
    expect(page.get_by_text("Copied")).to_be_visible()
    simulate, stress = (
        page.evaluate("navigator.clipboard.readText()"),
        page.locator(".hand-on code").last.text_content(),
    )
    assert page.locator("img").count() == 0

    for command, out in ((simulate, "simulated"), (stress, "stressed")):
        assert cli(*shlex.split(command)[1:], "--out", tmp_path / out).status == 0
    assert shown == _lead(tmp_path / "simulated" / "report.html") == _lead(tmp_path / "chain-report.html")
    assert all(figure in risk for figure in _lead(tmp_path / "stressed" / "report.html")[2:])
    cost = json.loads((tmp_path / "simulated" / "summary.json").read_text())["cost"]
    assert (
        carbonwake.simulate(shlex.split(simulate)[2], tmp_path / "chain-plan.xlsx").cost == cost > -FERRY_PROFIT - 4000
    )


def test_a_job_can_be_stopped_and_one_that_crashes_leaves_the_page_working(session):
    page = session.on()
    go_to(page, "Risk")
    press(page, "Hedge the plan")
    expect(page.locator(".doing")).to_contain_text("hedging: the best of")
    press(page, "Stop")
    expect(page.locator(".last-edit")).to_contain_text("Hedged the plan; stopped early")
    page.get_by_label("Worlds").click()
    page.get_by_role("option", name="10,000").click()
    press(page, "Stress test")
    expect(page.locator(".doing")).to_contain_text("Stress testing")
    for worker in session.workers():
        end(worker)
    expect(page.locator(".notices")).to_contain_text("the job crashed")
    press(page, "Undo")
    go_to(page, "Plan")
    expect_profit(page, FERRY_PROFIT)


def _lead(report):
    """A report's verdict, and then the label and the value of each key figure."""
    html = report.read_text("utf-8")
    found = [
        re.search(r"<h2>(.*?)</h2><p>(.*?)</p>", html).groups(),
        *re.findall(r"<dt>(.*?)</dt><dd>(.*?) <small", html),
    ]
    return [unescape(text) for pair in found for text in pair]


def test_with_no_feasible_plan_and_no_ships_the_page_says_what_to_do(session):
    scenario = ferry()
    scenario["tanks"]["terminal"] |= {"initial": 0, "final": 500}
    scenario["supplies"]["plant"] |= {"tank": "terminal", "rate": 0}
    scenario |= {"ships": {}, "uncertainty": []}
    page = session.on(scenario)
    expect(page.locator(".next-step")).to_contain_text("no feasible plan exists")
    press(page, "Go to the data")
    type_in(page, cell(page, "supplies", 0, "rate"), "")
    go_to(page, "Plan")
    expect(page.locator(".next-step")).to_contain_text("Press Plan")
    press(page, "Plan")
    expect(page.get_by_text("This chain has no ships to move")).to_be_visible()
    go_to(page, "Risk")
    press(page, "Add it under Data")
    expect(page.locator(".tools h2")).to_have_text("uncertainty")


def test_a_wheel_serves_another_kind_to_edit_run_and_read(session, tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(site := tmp_path / "site")
    own = [
        path.relative_to(ROOT) for path in (ROOT / "carbonwake").rglob("*") if path.suffix in (".js", ".css", ".html")
    ]
    assert [path for path in own if not (site / path).exists()] == []
    with (site / "carbonwake/workbench/pages/workbench.css").open("a") as styles:
        styles.write("body { --served-from: wheel }")
    page = session.serve("mill", settings={"PYTHONPATH": str(site)})
    expect(page.frame_locator("iframe.report").locator(".verdict")).to_be_visible()
    expect(page.locator("body")).to_have_css("--served-from", "wheel")
    go_to(page, "Data")
    type_in(page, cell(page, "general", 0, "value"), "Renamed")
    go_to(page, "Result")
    expect(stale := page.get_by_text("This is for an earlier state")).to_be_visible()
    press(page, "Run")
    expect(stale).to_be_hidden()
    expect(page.frame_locator("iframe.report").locator("h1")).to_have_text("Renamed")
