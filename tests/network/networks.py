"""The reference cases, and small networks to change."""

import json
from pathlib import Path

import pytest
import yaml

from scenarios import bundled

CASES = Path(__file__).parent / "cases"
ANSWERS = json.loads((CASES / "answers.json").read_text("utf-8"))


def source(name):
    return bundled.examples().get(name, CASES / f"{name}.yaml")


def document(name):
    return yaml.safe_load(source(name).read_text("utf-8"))


def close(expected):
    return pytest.approx(expected, rel=1e-5, abs=1e-3)
