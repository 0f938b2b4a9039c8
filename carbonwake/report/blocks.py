"""What a page is made of. Every text here is plain text: the template escapes it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    import pandas as pd

Tone = Literal["good", "warn", "bad", "plain"]


@dataclass(frozen=True)
class Verdict:
    """The answer, in a headline and a sentence or two."""

    tone: Tone
    headline: str
    detail: str = ""
    caveat: str = ""


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    unit: str = ""
    tone: Tone = "plain"


@dataclass(frozen=True)
class Key:
    """An entry of a chart's legend. Legends are set in HTML, where they wrap and any name is safe."""

    label: str
    colour: str
    mark: Literal["fill", "line", "dash", "dot", "cross", "tick"] = "fill"


@dataclass(frozen=True)
class Chart:
    """Made by `charts.chart`, or by one of the ready charts in `plots`."""

    title: str
    alt: str
    svg: str
    legend: Sequence[Key] = ()
    note: str = ""
    wide: bool = False


@dataclass(frozen=True, eq=False)
class Table:
    """The frame's column names are the headers, so give them their units. A table with no rows is left out."""

    title: str
    frame: "pd.DataFrame"
    note: str = ""
    formats: Mapping[str, str] = field(default_factory=dict)  # header: a format such as ".1%"; else to suit the values
    flagged: Sequence[bool] = ()  # rows to mark as faults
    file: str = ""  # the CSV file that has every row, named if the table is cut short
    folded: bool = False  # closed until the reader opens it


@dataclass(frozen=True)
class Note:
    text: str
    tone: Tone = "plain"


Block = Chart | Table | Note


@dataclass(frozen=True)
class Section:
    """Charts stand two abreast where there is room. None is skipped, and a section with no block is left out."""

    title: str
    blocks: Sequence[Block | None]
    lead: str = ""
    folded: bool = False


@dataclass(frozen=True)
class Page:
    """The frame adds the scenario's name, the warnings, the contents and how the result was made."""

    verdict: Verdict
    figures: Sequence[KeyFigure] = ()
    sections: Sequence[Section] = ()
