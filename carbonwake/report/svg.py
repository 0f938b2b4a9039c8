"""Writes a figure as SVG that can stand inside a page. Text stays text, which the browser draws in its own fonts."""

import io
import re
import unicodedata
from typing import Any

from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure

_PATH = re.compile(r'<path d="[^"]*"')
_NEEDLESS = re.compile(r"(?<=\.\d\d)\d+| ?\n")  # digits beyond a hundredth of a point, and line ends


def ems(text: str) -> float:
    """A text's width in font sizes, on the wide side."""
    return sum(1.0 if unicodedata.east_asian_width(sign) in "WF" else 0.74 if sign.isupper() else 0.58 for sign in text)


def inline_svg(figure: Figure) -> str:
    file, (width, height) = io.StringIO(), figure.get_size_inches() * 72
    figure.set_dpi(72)
    renderer = _Renderer(width, height, file, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    figure.draw(renderer)
    renderer.finalize()
    # The file's head goes, with a style sheet that would restyle the whole page.
    body = file.getvalue().split("</defs>", 1)[1]
    body = _PATH.sub(lambda path: _NEEDLESS.sub("", path[0]), body)
    return f'<svg viewBox="0 0 {width:g} {height:g}" aria-hidden="true">{body}'


class _Renderer(RendererSVG):
    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> tuple[float, float, float]:
        """An estimate, since matplotlib's font is not the reader's, lacks most scripts, and is slow to measure."""
        size = prop.get_size_in_points()
        return ems(s) * size, 0.97 * size, 0.21 * size

    def open_group(self, s: str, gid: str | None = None) -> None:
        """Writes no group: their ids would clash between the charts of a page."""

    def close_group(self, s: str) -> None:
        pass
