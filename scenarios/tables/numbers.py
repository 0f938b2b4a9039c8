"""Numbers as spreadsheets write them in any country: 1250.5, 1,250.5, 1.250,5, 1 250,5, 5% and $12."""

import re
from collections.abc import Callable, Iterable

from scenarios.text import narrow

NOT_A_NUMBER = "must be a number, such as 1250.5, with no unit"
_SPACES = "[ '’\u00a0\u2009\u202f]"
_MONEY = re.compile(r"^(\(?[-+]?)\s*(?:US|R)?[$€£¥₹]\s*|\s*[$€£¥₹](?=\)?$)")
_WRITTEN = {
    mark: re.compile(
        rf"[-+]?(?:\d*|[1-9]\d{{0,2}}(?:(?:{group}\d\d)*{group}\d{{3}}|(?:{group}\d{{3}})+|(?:{_SPACES}\d{{3}})+))"
        rf"(?:[{mark}]\d*)?(?<=[\d.,])(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, group in ((".", ","), (",", r"\."))
}
_PLAIN = re.compile(r"-?\d+|-?(?:0|\d{4,})\.\d+|-?\d+\.(?:\d\d?|\d{4,})", re.ASCII)


def readings(text: str) -> dict[str, float]:
    """What the text is worth with each decimal mark under which it is a number."""
    if len(text) > 100:
        return {}
    text = _MONEY.sub(lambda found: found[1] or "", narrow(text).replace("\u2212", "-")).strip()
    if text.startswith("(") and text.endswith(")"):  # an accountant's minus
        text = "-" + text[1:-1].strip()
    percent = text.endswith("%")
    text = text.removesuffix("%").rstrip()
    found = {}
    for mark, written in _WRITTEN.items():
        if written.fullmatch(text) and re.match(r"[-+]?[.,]?\d", text):
            digits, _, exponent = re.sub(rf"[^-+\de{mark}]", "", text.lower()).replace(",", ".").partition("e")
            found[mark] = float(f"{digits}e{int(exponent or 0) - 2 * percent}")
    return found


def marks_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks that a column proves. A column with any other text proves nothing."""
    found = [readings(text) for text in set(texts)]
    return {mark for one in found if len(one) == 1 for mark in one} if all(found) else set()


def to_number(text: str, decimal_mark: Callable[[str], str | None]) -> float:
    """`decimal_mark` is asked only about text such as 1,250, which is a number both ways."""
    if _PLAIN.fullmatch(text):
        return float(text)
    found = readings(text)
    if not found:
        raise ValueError(f"{NOT_A_NUMBER}, but is {repr(text[:60]) if text else 'blank'}")
    if len(set(found.values())) == 1:
        return next(iter(found.values()))
    if mark := decimal_mark(text):
        return found[mark]
    raise ValueError(ambiguity(text))


def ambiguity(text: str) -> str:
    small, large = sorted(readings(text).values(), key=abs)
    return (
        f"'{text}' is ambiguous: its mark may be a decimal mark ({small:g}) or a thousands separator ({large:g}), "
        f"and nothing settles it; write {large:g} or {small:.{4 + 2 * ('%' in text)}f}"
    )
