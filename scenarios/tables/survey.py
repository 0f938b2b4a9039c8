"""Looks through a workbook's XML for what calamine would hide, or could not survive.

Calamine reads `#N/A`, and a formula that was never calculated, as an empty cell, which would mean the default.
It also sets memory aside for the whole rectangle of a sheet, and aborts the process if there is too little.
"""

import posixpath
import re
from collections.abc import Callable
from functools import cache
from typing import NamedTuple
from xml.parsers import expat
from zipfile import ZipFile

from scenarios.errors import InputError
from scenarios.tables.grid import MOST_CELLS, Broken

MOST_UNPACKED = 100_000_000
_ADDRESS = re.compile(r"([A-Za-z]{1,3})([0-9]{1,7})")
_PERCENT_FORMATS = ("9", "10")  # Excel's built-in 0% and 0.00%


class Findings(NamedTuple):
    """Cells by row and column, from 0."""

    broken: dict[tuple[int, int], Broken]
    percentages: list[tuple[int, int]]


class Package:
    """The parts of a workbook. Faults in its form come out as the errors of zipfile, expat and `int`."""

    def __init__(self, archive: ZipFile, source: str) -> None:
        self.archive, self.source = archive, source
        if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED:
            raise _too_large(source)
        self._parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        self._sheets = self._sheet_parts()
        # Programs that write formulas but cannot calculate them store 0, and ask the spreadsheet to do it.
        settings = self._elements("xl/workbook.xml", "calcPr")
        self._uncalculated = "0" if any(one.get("fullCalcOnLoad") in ("1", "true") for one in settings) else None
        self._text_lengths, self._percent_styles = self._shared_text_lengths(), self._styles_of_percentages()
        properties = self._elements("xl/workbook.xml", "workbookPr")
        self.from_1904 = any(one.get("date1904") in ("1", "true") for one in properties)

    def _read(self, part: str) -> bytes:
        with self.archive.open(self._parts[part.lower()]) as file:
            return file.read(MOST_UNPACKED)  # never more than the archive declares

    def _elements(self, part: str, wanted: str) -> list[dict[str, str]]:
        found = []

        def start(tag: str, attributes: dict[str, str]) -> None:
            if _local(tag) == wanted:
                found.append({_local(key): value for key, value in attributes.items()})
                if len(found) > 10_000:
                    raise ValueError("too many parts")

        _parser(start).Parse(self._read(part), True)
        return found

    def _sheet_parts(self) -> dict[str, str]:
        targets = {one["Id"]: one["Target"] for one in self._elements("xl/_rels/workbook.xml.rels", "Relationship")}
        paths = {key: re.sub(r"^xl/xl/", "xl/", posixpath.join("xl", to)).lstrip("/") for key, to in targets.items()}
        return {one["name"]: paths[one["id"]] for one in self._elements("xl/workbook.xml", "sheet")}

    def _shared_text_lengths(self) -> list[int]:
        xml = self._read("xl/sharedStrings.xml") if "xl/sharedstrings.xml" in self._parts else b""
        declared = re.search(rb"uniqueCount\s*=\s*[\"'](\d+)", xml)
        if max(xml.count(b"si>") // 2, int(declared[1]) if declared else 0) > MOST_CELLS:
            raise _too_large(self.source)
        return [len(text) for text in re.split(rb"</(?:\w+:)?si>", xml)]

    def _styles_of_percentages(self) -> set[str]:
        """A cell names its style by its position in the list `cellXfs`. A % in quotes is only printed."""
        formats, styles, lists = set(_PERCENT_FORMATS), [], [""]

        def start(tag: str, attributes: dict[str, str]) -> None:
            tag = _local(tag)
            if tag == "numFmt" and lists[-1] == "numFmts":
                if "%" in re.sub(r'"[^"]*"|[\\_*].', "", attributes.get("formatCode", "")):
                    formats.add(attributes.get("numFmtId", ""))
            elif tag == "xf" and lists[-1] == "cellXfs":
                styles.append(attributes.get("numFmtId"))
            elif tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
                lists.append(tag)

        if "xl/styles.xml" in self._parts:
            _parser(start).Parse(self._read("xl/styles.xml"), True)
        return {str(position) for position, number_format in enumerate(styles) if number_format in formats}

    def survey(self, sheet: str) -> Findings:
        """Refuses a sheet that is past the limits."""
        xml = self._read(self._sheets[sheet])
        if xml.count(b"<") > 4 * MOST_CELLS:
            raise _too_large(self.source)
        survey = _Survey(f"{self.source}, sheet {sheet}", self._text_lengths, self._uncalculated, self._percent_styles)
        parser = _parser(survey.start)
        parser.CharacterDataHandler = survey.text
        parser.Parse(xml, True)
        return Findings(survey.broken, survey.percentages)


class _Survey:
    def __init__(
        self, source: str, text_lengths: list[int], uncalculated: str | None, percent_styles: set[str]
    ) -> None:
        self.source, self.text_lengths, self.uncalculated = source, text_lengths, uncalculated
        self.broken: dict[tuple[int, int], Broken] = {}
        self.percent_styles = percent_styles
        self.percentages: list[tuple[int, int]] = []
        self.row = self.column = self.height = self.width = self.characters = 0
        self.kind = self.style = self.tag = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.tag = tag = _local(tag)
        if tag == "c":
            self.kind, self.style, self.column = attributes.get("t", "n"), attributes.get("s", "0"), self.column + 1
            if "r" in attributes:
                if not (address := _ADDRESS.fullmatch(attributes["r"])):
                    raise ValueError("not a cell's address")
                self.row, self.column = int(address[2]), _column_number(address[1])
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
        elif tag in ("v", "is", "f"):
            self._stretch()
            self._note(tag, (self.row - 1, self.column - 1))

    def _note(self, tag: str, cell: tuple[int, int]) -> None:
        if tag == "f":
            self.broken[cell] = Broken("a formula that was never calculated")
        elif self.kind == "str" and not self.uncalculated:
            self.broken.pop(cell, None)  # its stored result is text, which may well be empty
        elif self.style in self.percent_styles:
            self.percentages.append(cell)

    def text(self, text: str) -> None:
        if self.tag != "v" or text.isspace():
            return
        if self.kind == "e":
            self.broken[self.row - 1, self.column - 1] = Broken(f"the error {text[:20]}")
            return
        if self.broken and text != self.uncalculated:
            self.broken.pop((self.row - 1, self.column - 1), None)
        if self.kind == "s":
            self.characters += self.text_lengths[int(text)]
            if self.characters > MOST_UNPACKED:
                raise _too_large(self.source)

    def _stretch(self) -> None:
        if self.row > self.height or self.column > self.width:
            self.height, self.width = max(self.height, self.row), max(self.width, self.column)
            if self.height * self.width > MOST_CELLS:
                raise InputError(
                    f"{self.source}: spans {self.height:,} rows by {self.width:,} columns, more than the limit of "
                    f"{MOST_CELLS:,} cells; delete stray cells beyond the table, or split it"
                )


def _parser(start: Callable[[str, dict[str, str]], None]) -> "expat.XMLParserType":
    def refuse(*_: object) -> None:
        raise ValueError("a workbook declares no entities")

    parser = expat.ParserCreate()
    parser.buffer_text, parser.StartElementHandler, parser.StartDoctypeDeclHandler = True, start, refuse
    return parser


def _local(tag: str) -> str:
    return tag.rpartition(":")[2] if ":" in tag else tag


@cache
def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters.upper())))


def _too_large(source: str) -> InputError:
    limit = f"{MOST_UNPACKED // 1_000_000} MB or {MOST_CELLS:,} cells"
    return InputError(f"{source}: is larger than the limit of {limit} once unpacked; copy its tables to a new workbook")
