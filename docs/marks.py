"""A MkDocs hook. The tests read the marks after a code block's language, which Python-Markdown would take for text."""

import re
from typing import Any


def on_page_markdown(markdown: str, **_: Any) -> str:
    return re.sub(r"^(```\w+) +\S.*$", r"\1", markdown, flags=re.MULTILINE)
