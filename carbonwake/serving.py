"""`serve`, as a Python function. The workbench and its libraries are imported only when it is called."""

from carbonwake.command import Source

USUAL_PORT = 8765


def serve(
    scenario: Source | None = None,
    plan: Source | None = None,
    *,
    port: int = USUAL_PORT,
    no_browser: bool = False,
    folder: Source = ".",
) -> None:
    """Opens the workbench in a browser, prints its address, and returns on Ctrl-C. It works once in a process."""
    from carbonwake.workbench.server import serve

    serve(scenario, plan, port, no_browser, folder)
