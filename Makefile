PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo serve docs reference test test-lowest lint benchmark schemas

demo: .venv/installed
	$(BIN)/carbonwake run one-port --out out/demo

serve: .venv/installed
	mkdir -p out
	$(BIN)/carbonwake serve one-port-uncertain --folder out

test: .venv/installed-test
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4

# Every dependency at the lowest version that pyproject.toml allows, in an environment of its own.
test-lowest: .venv/installed-lowest
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/lowest
	$(BIN)/uv pip install --quiet --python .venv/lowest --resolution lowest-direct --editable ".[test]"
	.venv/lowest/bin/python -m pytest -q -n auto --maxprocesses 4

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/installed
	$(BIN)/python -m benchmarks.chain

docs: .venv/installed-docs
	$(BIN)/mkdocs build --strict

# The manual's tables of keys and flags. A test fails if they are out of date.
reference: .venv/installed
	$(BIN)/python -m docs.generator

schemas: .venv/installed
	$(BIN)/python -m carbonwake.editor_schemas docs/schemas

# Compiling every module of every library would take longer than the demo itself.
.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable .
	touch $@

.venv/installed-%: .venv/installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable ".[$*]"
	touch $@
