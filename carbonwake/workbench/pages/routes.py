"""The addresses of the workbench. `guard` stands before them all."""

from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import HTMLResponse, PlainTextResponse, RedirectResponse, Response
from nicegui import app, background_tasks, ui
from starlette.formparsers import MultiPartParser

from carbonwake.workbench.bench import Bench
from carbonwake.workbench.guard import MOST_UPLOADED
from carbonwake.workbench.pages.start import StartPage
from carbonwake.workbench.pages.work import WorkPage
from scenarios.errors import InputError

ICON = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><rect width="16" height="16" rx="3" fill="#0f3b52"/><path d="M2 9q3-4 6 0t6 0" fill="none" stroke="#fff" stroke-width="2"/></svg>'  # noqa: E501
PATIENCE_SECONDS = 30  # with a browser that is busy or asleep, before its page must be loaded again
_STYLES = (Path(__file__).parents[2] / "report/templates/page.css", Path(__file__).with_name("workbench.css"))
_IF_CUT_OFF = """<script>addEventListener("DOMContentLoaded", () => {
  const [title, advice] = document.querySelectorAll("#popup span");
  title.textContent = "The workbench has stopped. Every edit that it showed is saved.";
  advice.textContent = "Start it again with the same command, and open the new address that it prints.";
});</script>"""
_WITHOUT_FRAME = "<style>header, footer { display: none } .lead { margin-top: 16px }</style></head>"


def application(bench: Bench) -> FastAPI:
    @ui.page("/")
    async def start() -> None:
        StartPage(bench, await bench.do(bench.folder.scenarios))

    @ui.page("/work/{name}", response_timeout=PATIENCE_SECONDS)
    async def work(name: str) -> Response | None:
        if not (desk := bench.desks.get(name)):
            return RedirectResponse("/")
        await bench.do(lambda: bench.plan_if_new(desk))
        WorkPage(bench, desk)
        return None

    @app.get("/report/{name}/{report}")
    def framed_report(name: str, report: str) -> Response:
        """In a sandbox, since a file in the folder may have been written by anybody."""
        desk = bench.desks.get(name)
        try:
            text = desk.space.result_file(report, "report.html").decode(errors="replace") if desk else ""
        except InputError as error:
            return PlainTextResponse(str(error), 404)
        headers = {"content-security-policy": "sandbox allow-scripts"}
        return HTMLResponse(text.replace("</head>", _WITHOUT_FRAME, 1), 200 if text else 404, headers)

    def be_watched() -> None:
        bench.is_watched = True

    app.on_connect(be_watched)
    app.on_startup(lambda: background_tasks.create(bench.look_after_jobs()))
    app.colors(primary="#00629b", negative="#b8430a")
    ui.add_head_html(f"<style>{''.join(path.read_text('utf-8') for path in _STYLES)}</style>", shared=True)
    ui.add_body_html(_IF_CUT_OFF, shared=True)
    MultiPartParser.spool_max_size = MOST_UPLOADED  # or a large upload would pass through a file outside the folder
    outer = FastAPI(openapi_url=None)
    ui.run_with(
        outer,
        title="carbonwake",
        favicon=ICON,
        language="en-GB",
        binding_refresh_interval=None,
        reconnect_timeout=PATIENCE_SECONDS,
        message_history_length=0,  # a page that has missed something is loaded again
        gzip_middleware_factory=None,
        tailwind=False,
        show_welcome_message=False,
    )
    return outer
