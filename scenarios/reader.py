"""Reads a scenario file of any kind."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scenarios import bundled
from scenarios.document import Allowance, Map, Place, clone, parse_yaml, place_of, python_as_yaml
from scenarios.errors import InputError
from scenarios.fields import FORMAT, Fault, Scenario
from scenarios.gc_pause import collector_paused
from scenarios.overrides import Editor
from scenarios.shapes import shape_of
from scenarios.tables.references import Tables
from scenarios.text import narrow, read_text
from scenarios.validation import describe, validate

MOST_EXTENDS = 20
MAPPING = Path("the scenario")  # stands where a file's name would; so its paths start from the current folder


@dataclass(frozen=True)
class Loaded:
    """A scenario, and where it came from."""

    scenario: Scenario
    files: tuple[Path, ...]
    document: Map
    warnings: tuple[str, ...] = ()  # about the files, rather than what they mean

    @property
    def source(self) -> str:
        """What a message calls it."""
        return str(self.files[0] if self.files else MAPPING)

    @property
    def input_hash(self) -> str:
        """The same for two inputs that mean the same, however they were laid out."""
        return hashlib.sha256(self.scenario.fingerprint().encode()).hexdigest()

    def describe(self, fault: Fault) -> str:
        return describe(self.document, self.source, fault)


@collector_paused()
def load(
    source: str | Path | Mapping[str, Any], settings: Iterable[str], schema_of: Callable[[str], type[Scenario]]
) -> Loaded:
    """Reads a file, bundled example or mapping, with what it extends and each `key=value` setting."""
    path = MAPPING if isinstance(source, Mapping) else bundled.locate(source)
    faults: list[str] = []
    files: list[Path] = []
    allowance = Allowance()
    if isinstance(source, Mapping):
        document, *layers = reversed(list(_mapping_layers(source, files, faults, allowance)))
    else:
        document, *layers = reversed(list(_read_layers(path, files, faults, allowance)))
    schema = _schema([document, *layers], path, schema_of)
    shape, tables = shape_of(schema), Tables(path.parent, files, faults, allowance)
    editor = Editor(document, shape, tables)
    for layer in layers:
        editor.lay_over(layer)
    for setting in settings:
        try:
            editor.apply(setting)
        except InputError as error:
            faults += error.args
    _check_format(document, path)
    unread = tables.fill(document, shape, document)
    if not faults:
        tables.check_start(document)
    scenario = validate(document, schema, str(path), faults, unread)
    return Loaded(scenario, tuple(files), document, tuple(tables.warnings))


def _read_layers(path: Path, files: list[Path], faults: list[str], allowance: Allowance) -> Iterator[Map]:
    """The file, then the one that it extends, and so on."""
    files.append(path)
    document = parse_yaml(_spaced(read_text(path)), Place(str(path), file=path), faults, allowance)
    if not isinstance(document, Map):
        found = "is empty" if document is None else "is not a map of keys and values"
        raise InputError(f"{path}: {found}; a scenario starts with 'format: {FORMAT}' (see 'carbonwake example')")
    yield from _with_its_bases(document, path, files, faults, allowance)


def _mapping_layers(
    mapping: Mapping[str, Any], files: list[Path], faults: list[str], allowance: Allowance
) -> Iterator[Map]:
    """A mapping may also extend another mapping. One that was read from files keeps its lines and cells."""
    for _ in range(MOST_EXTENDS):
        if not isinstance(base := mapping.get("extends"), Mapping):
            break
        yield _tree_of({key: value for key, value in mapping.items() if key != "extends"}, faults, allowance)
        mapping = base
    yield from _with_its_bases(_tree_of(mapping, faults, allowance), MAPPING, files, faults, allowance)


def _tree_of(mapping: Mapping[str, Any], faults: list[str], allowance: Allowance) -> Map:
    if isinstance(mapping, Map):
        return clone(mapping)
    try:
        text = python_as_yaml(mapping)
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"{MAPPING}: {error}; use text as keys, and no value that holds itself") from error
    return parse_yaml(text, Place(str(MAPPING)), faults, allowance)


def _with_its_bases(
    document: Map, path: Path, files: list[Path], faults: list[str], allowance: Allowance
) -> Iterator[Map]:
    _check_format(document, path)
    base = None if document.get("extends") is None else _base_of(document, path, files)
    document.pop("extends", None)
    yield document
    if base:
        yield from _read_layers(base, files, faults, allowance)


def _spaced(text: str) -> str:
    """YAML that was pasted from a mail or a web page is often laid out with no-break spaces."""
    return text.replace("\u00a0", " ")


def _schema(layers: list[Map], path: Path, schema_of: Callable[[str], type[Scenario]]) -> type[Scenario]:
    layer = next((layer for layer in reversed(layers) if "kind" in layer), layers[0])
    try:
        return schema_of(str(layer.get("kind") or "chain").strip())
    except InputError as error:
        raise InputError(describe(layer, str(path), (("kind",), str(error)))) from error


def _base_of(document: Map, path: Path, files: list[Path]) -> Path:
    place, name = document.places["extends"], document["extends"]
    if not isinstance(name, str):
        raise InputError(f"{place}: extends: must be the path of one file")
    try:
        base = bundled.locate(name, beside=path.parent)
    except InputError as error:
        raise InputError(f"{place}: extends: {error}") from error
    if any(base.samefile(file) for file in files):
        raise InputError(f"{place}: extends: '{name}' leads back to this file; remove the loop")
    if len(files) > MOST_EXTENDS:
        raise InputError(f"{place}: extends: more than {MOST_EXTENDS} files extend one another; merge some")
    return base


def _check_format(document: Map, path: Path) -> None:
    """A file of another format is refused whole, since its keys may mean something else."""
    version = document.get("format")
    if version is not None and narrow(str(version)).strip() not in (str(FORMAT), f"{FORMAT}.0"):
        place = place_of(document, ["format"], Place(str(path)))
        raise InputError(f"{place}: format: this version reads format {FORMAT}, not {version}; correct it or upgrade")
