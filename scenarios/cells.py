"""Keeps users' text as text in CSV files, where a spreadsheet would run `=SUM(A1)` as a formula."""

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def guard(text: str) -> str:
    """Adds an apostrophe, also before apostrophes that hide a formula, so that `unguard` is its exact inverse."""
    return "'" + text if text.lstrip("'").startswith(_FORMULA_STARTS) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and text.lstrip("'").startswith(_FORMULA_STARTS) else text
