"""Makes scenarios that leave optional keys out, from one of each kind that has them all."""

import copy
from pathlib import Path

import yaml
from pydantic import ValidationError

from carbonwake.kinds import schema_of
from scenarios.shapes import Shape

CASES = Path(__file__).parent / "cases"


def full(kind):
    return yaml.safe_load((CASES / f"every-key-{kind}.yaml").read_text("utf-8"))


def optional_keys(shape, path=()):
    """Each as a path without the names of entities, such as ('markets', 'ci_limit')."""
    for name, field in shape.record.model_fields.items():
        key = field.alias or name
        if not field.is_required() and key != "kind":
            yield (*path, key)
        if (part := shape.keys[key].row or shape.keys[key]).record:
            yield from optional_keys(part, (*path, key))


def holders(node, shape, path):
    """The records in a document that have the key at this path."""
    key, *rest = path
    if key in node and not rest:
        yield node
    elif key in node:
        part, value = shape.keys[key], node[key]
        for record in [value] if part.record else value.values() if part.entry else value:
            yield from holders(record, part.row or part, rest)


def without(document, paths):
    """Leaves each key out of every entity that can do without it. Some can go only once others have."""
    schema, document, before = schema_of(document["kind"]), copy.deepcopy(document), None
    while document != before:
        before = copy.deepcopy(document)
        for path in paths:
            for record in list(holders(document, Shape(schema), path)):
                value = record.pop(path[-1])
                if not _is_valid(document, schema):
                    record[path[-1]] = value
    return document


def _is_valid(document, schema):
    try:
        return not any(schema.model_validate(document, context=document).faults())
    except ValidationError:
        return False
