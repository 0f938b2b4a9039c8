"""Turns a user's file into text, whatever saved it."""

import codecs
from pathlib import Path

from scenarios.errors import InputError

MOST_BYTES = 100_000_000
_MARKS = ((codecs.BOM_UTF8, "utf-8-sig"), (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from error
    if len(data) > MOST_BYTES:
        raise InputError(f"{path}: is larger than the limit of {MOST_BYTES // 1_000_000} MB; split it")
    return data


def read_text(path: Path) -> str:
    """The file's text, or an error that says why there is none."""
    data = read_bytes(path)
    marked = [encoding for mark, encoding in _MARKS if data.startswith(mark)]
    for encoding in marked or ["utf-8", "cp1252"]:
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise InputError(f"{path}: is not text in a known encoding; save it as UTF-8")
