"""A JSON Schema of each kind, for editors. `python -m carbonwake.editor_schemas DIR` writes them."""

import json
import sys
from pathlib import Path
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from carbonwake import kinds
from scenarios.fields import EACH

_TEXT = {"type": ["string", "number", "boolean"]}  # an editor takes the names 007 and NO for other things
_SOME_DAYS = {"type": "object", "patternProperties": {"^[0-9]+$": _TEXT}, "additionalProperties": False}
_NULL = {"type": "null"}


def _table(*more: str) -> dict[str, Any]:
    keys = dict.fromkeys(("table", "sheet", *more), _TEXT) | {"decimal": {"enum": ["point", "comma"]}}
    return {"type": "object", "properties": keys, "minProperties": 1, "additionalProperties": False}


class _AsWritten(GenerateJsonSchema):
    """What a file may hold, rather than what it becomes: tables, and the gaps and nulls of a file that extends."""

    ignored_warning_kinds = {"non-serializable-default", "skipped-choice"}  # noqa: RUF012

    def str_schema(self, schema: Any) -> Any:
        return dict(_TEXT)

    def date_schema(self, schema: Any) -> Any:
        return dict(_TEXT)

    def field_is_required(self, field: Any, total: bool) -> bool:
        return False

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def model_field_schema(self, schema: Any) -> Any:
        found = super().model_field_schema(schema)
        default = {"default": found.pop("default")} if found.get("default") is not None else {}
        return _either(found, _NULL) | default

    def tagged_union_schema(self, schema: Any) -> Any:
        choices = {tag: self.generate_inner(choice) for tag, choice in schema["choices"].items()}
        per_day = choices.get(EACH, {}).get("type") == "array"
        return _either(*choices.values(), *[_table("column"), _SOME_DAYS] * per_day)

    def dict_schema(self, schema: Any) -> Any:
        entry = self.generate_inner(schema["values_schema"])
        found = {"type": "object", "additionalProperties": _either(entry, _NULL)}
        return _either(found, _table()) if "$ref" in entry else found

    def tuple_schema(self, schema: Any) -> Any:
        found = super().tuple_schema(schema)
        return _either(found, _table()) if "$ref" in found.get("items", {}) else found


def _either(*choices: dict[str, Any]) -> dict[str, Any]:
    flat = [one for choice in choices for one in choice.get("anyOf", [choice])]
    return {"anyOf": [one for position, one in enumerate(flat) if one not in flat[:position]]}


def editor_schema(kind: str) -> str:
    schema = kinds.schema_of(kind).model_json_schema(schema_generator=_AsWritten)
    schema["properties"]["extends"] = {"type": "string", "description": "The file or bundled example to build on."}
    return json.dumps({"$schema": _AsWritten.schema_dialect, **schema}, separators=(",", ":"), sort_keys=True) + "\n"


if __name__ == "__main__":
    for name in kinds.KINDS:
        (Path(sys.argv[1]) / f"{name}.json").write_text(editor_schema(name), encoding="utf-8")
