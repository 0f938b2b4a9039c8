"""Checks a document against its schema, and words every fault for the person who wrote the file."""

import json
from collections.abc import Iterator
from itertools import islice
from typing import Any

from pydantic import ValidationError

from scenarios.document import KeyPath, Map, Place, place_of, value_at
from scenarios.errors import MOST_FAULTS, InputError, suggest
from scenarios.fields import Fault, Scenario, UnknownNameError, is_record, keys_of, type_at
from scenarios.respelling import NOT_NUMBERS, key_path, respell
from scenarios.shapes import shape_of
from scenarios.tables.numbers import NOT_A_NUMBER, ambiguity, readings

_MOST_DETAILED = 100_000
_WHOLE = "must be a whole number"
_MAP = "must be a map of keys and values"
_DATE = "must be a date, such as 2027-01-31"
_RULES = {
    "float_parsing": NOT_A_NUMBER,
    "float_type": NOT_A_NUMBER,
    "finite_number": "must be a finite number (leave a limit out to have none)",
    "int_parsing": _WHOLE,
    "int_type": _WHOLE,
    "int_from_float": _WHOLE,
    "bool_parsing": "must be true or false",
    "bool_type": "must be true or false",
    "string_type": "must be a name or other text",
    "string_too_short": "must not be empty",
    "dict_type": _MAP,
    "model_type": _MAP,
    "tuple_type": "must be a list, such as [a, b]",
    "date_type": _DATE,
    "greater_than_equal": "must be at least {ge:g}",
    "greater_than": "must be above {gt:g}",
    "less_than_equal": "must be at most {le:g}",
    "less_than": "must be below {lt:g}",
    "too_short": "must have at least {min_length} entries",
    "too_long": "must have at most {max_length} entries",
}


def validate(document: Map, schema: type[Scenario], source: str, earlier: list[str], unread: list[KeyPath]) -> Scenario:
    """The frozen scenario, or one error that lists all its faults along with the `earlier` ones.

    `unread` are the keys whose tables had faults. What follows from their absence is no fault of its own.
    """
    if earlier and any(len(path) == 1 for path in unread):
        raise InputError(*dict.fromkeys(earlier))
    schema.mend_letter_case(document)
    scenario, details = _attempt(document, schema)
    if respell(document, details, shape_of(schema)):
        scenario, details = _attempt(document, schema)
    if scenario:
        faults = list(islice(scenario.faults(), MOST_FAULTS))
    else:
        faults = [_explain(detail, schema) for detail in details[:MOST_FAULTS]]
        faults += _faults_of_the_rest(document, schema, faults) if len(details) < MOST_FAULTS else []
    if faults or earlier or scenario is None:
        known = set(unread)
        faults = [fault for fault in faults if fault[0] not in known] or ([] if earlier else faults)
        raise InputError(*dict.fromkeys([*earlier, *(_described(document, source, fault) for fault in faults)]))
    return scenario


def _attempt(document: Map, schema: type[Scenario]) -> tuple[Scenario | None, list[Any]]:
    try:
        return schema.model_validate(document, context=document), []
    except ValidationError as error:
        if error.error_count() <= _MOST_DETAILED:
            return None, error.errors(include_url=False)
        # Python objects for millions of faults would not fit in memory, so the first are cut from their JSON.
        listed = error.json(include_url=False, include_input=False)[:1_000_000]
        first = json.loads(listed[: listed.rindex(',{"type":')] + "]")
        return None, [detail | {"input": value_at(document, key_path(detail))} for detail in first]


class Described(str):
    """A fault in words, which still knows its key."""

    fault: Fault


def describe(document: Map, source: str, fault: Fault) -> str:
    """One line with the file, the line, the key and the message."""
    path, message = fault
    key = ".".join(map(str, path))
    return f"{place_of(document, path, Place(source))}: {key + ': ' if key else ''}{message}"


def _described(document: Map, source: str, fault: Fault) -> Described:
    line = Described(describe(document, source, fault))
    line.fault = fault
    return line


def _explain(detail: Any, schema: type[Scenario]) -> Fault:
    path = key_path(detail)
    kind, context, value = detail["type"], detail.get("ctx", {}), detail["input"]
    if kind == "extra_forbidden":
        parent = type_at(schema, path[:-1])
        if str(path[-1])[:1].isdigit() and value is None:
            return path, "unknown key; inside {...} a comma starts a new key, so write 1,250.5 as 1250.5"
        return path, f"unknown key; {suggest(str(path[-1]), keys_of(parent) if is_record(parent) else ())}"
    if kind == "missing":
        return path, "is required; add it"
    if isinstance(unknown := context.get("error"), UnknownNameError):
        return path, f"{unknown}; {suggest(unknown.name, unknown.known())}"
    if kind in NOT_NUMBERS and "," in str(value) and len(readings(str(value))) > 1:
        return path, ambiguity(value)
    if kind == "value_error":
        return path, str(context["error"])
    rule = _RULES[kind].format(**context) if kind in _RULES else detail["msg"].replace("Input should", "must")
    return path, f"{rule}, but is {_shown(value)}"


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return "a map"
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}"
    return "blank" if value is None else repr(str(value)[:60])


def _faults_of_the_rest(document: Map, schema: type[Scenario], faults: list[Fault]) -> Iterator[Fault]:
    """Looks between the entities that are valid, so that one message has as many faults as can be known."""
    broken = {path[:2] for path, _ in faults}
    rest = {key: value for key, value in document.items() if (key,) not in broken}
    for section, entries in rest.items():
        if isinstance(entries, dict):
            rest[section] = {name: entry for name, entry in entries.items() if (section, name) not in broken}
        elif isinstance(entries, list) and any(path[:1] == (section,) for path in broken):
            rest[section] = []  # leaving single rows out would renumber the others
    try:
        yield from schema.model_validate(rest, context=document).faults_in_part()
    except ValidationError:
        return
