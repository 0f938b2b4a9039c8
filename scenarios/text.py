"""Turns a user's file into text, whatever saved it."""

import codecs
import re
import unicodedata
from pathlib import Path

from scenarios.errors import InputError
from scenarios.fence import refuse_if_outside

MOST_BYTES = 50_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|[\xe2-\xe9][\x80-\xbf]{2}")
# What other code pages look like as Windows-1252: whole words of accents, or signs within words.
_GARBLED = re.compile(r"[^\x00-\x7f\xa0]{4}|[A-Za-z][£¥³¹¼¾¿¯][A-Za-z]|\ufffd")
_UNSEEN = re.compile("[\ufeff\u200b\u200e\u200f\u2060\u00ad]")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x3000: ord(" "), 0xFFE5: ord("¥")}


def read_bytes(path: Path) -> bytes:
    refuse_if_outside(path)
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({getattr(error, 'strerror', error)}); check the path") from error
    if len(data) > MOST_BYTES:
        raise InputError(f"{path}: is larger than the limit of {MOST_BYTES // 1_000_000} MB; split it")
    return data


def read_text(path: Path) -> str:
    """The file's text, or an error that says why there is none."""
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(
            f"{path}: is a workbook or an archive, not text; a scenario is YAML, and a workbook ends .xlsx"
        )
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        text = _as_windows_1252(data, path, error)
    if "\0" in text:
        raise InputError(f"{path}: holds NUL characters, so is not text in a known encoding; save it as UTF-8")
    text = text.rstrip("\x1a")  # the end-of-file mark of old exports
    if text.startswith("```"):  # copied from a page of Markdown
        text = re.sub(r"\A```\w*", "", text).rstrip().removesuffix("```")
    return tidy(text)


def tidy(text: str) -> str:
    """Makes names that look the same be the same."""
    return text if text.isascii() else unicodedata.normalize("NFC", _UNSEEN.sub("", text))


def narrow(text: str) -> str:
    """With plain digits, letters and signs for the full-width ones that East Asian keyboards type."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    return "utf-8" if 4 * abs(even - odd) <= len(data[:2000]) else "utf-16-le" if odd > even else "utf-16-be"


def _as_windows_1252(data: bytes, path: Path, error: UnicodeDecodeError) -> str:
    if error.encoding != "utf-8":
        raise InputError(f"{path}: is not text in a known encoding; save it as UTF-8") from error
    text, position = data.decode("cp1252", "replace"), error.start
    if not data.startswith(codecs.BOM_UTF8) and not _UTF8_LETTER.search(data):
        if not (garbled := _GARBLED.search(text)):
            return text
        position = garbled.start()
    line = data.count(b"\n", 0, position) + 1
    raise InputError(
        f"{path}, line {line}: its encoding is neither UTF-8 nor Windows-1252 throughout; save it as UTF-8"
    )
