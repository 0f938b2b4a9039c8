"""The docs' examples work. Words after a code block's language mark it; each page runs in an empty folder.

- `yaml file=NAME`, or any other language, saves the block as that file.
- `yaml check` is a scenario that `carbonwake check` must accept.
- `sh run` holds `carbonwake` commands, one a line, which must exit with 0; `sh run exit=1` expects another status.
- `python run` is executed.
- `text output` holds lines that the last block run must have printed, each as part of a line.
- `text output whole` holds all that it printed, warnings first, with `... s` in place of a time.
"""

import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
MARKED = re.compile(r"^```(\w+) +(\S.*)\n((?:.*\n)*?)```$", re.MULTILINE)
PROGRESS = re.compile(r"^(?!warning:|error:| ).*\n", re.MULTILINE)  # only a slow machine prints it


def as_shown(printed):
    return re.sub(r"[\d.]+ s$", "... s", printed.replace("\\", "/"), flags=re.MULTILINE).split()


@pytest.mark.parametrize(
    "page", [page for page in PAGES if MARKED.search(page.read_text("utf-8"))], ids=lambda p: p.name
)
def test_a_pages_examples_run_and_print_what_it_says(page, cli, write, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed, names = "", {}
    for language, words, block in MARKED.findall(page.read_text("utf-8")):
        marks = dict(word.partition("=")[::2] for word in words.split())
        if "file" in marks:
            write(block, marks["file"])
        elif "check" in marks:
            assert cli("check", write(block)).status == 0
        elif "whole" in marks:
            assert as_shown(printed) == block.split()
        elif "output" in marks:
            for line in block.splitlines():
                assert " ".join(line.split()) in " ".join(printed.split())
        elif (language, *marks) == ("python", "run"):
            exec(block, names)
            printed = capsys.readouterr().out
        else:
            assert (language, "run" in marks) == ("sh", True), f"unknown mark: {language} {words}"
            printed = ""
            for program, *arguments in filter(None, (shlex.split(line, comments=True) for line in block.splitlines())):
                ran = cli(*arguments)
                assert (program, ran.status) == ("carbonwake", int(marks.get("exit", 0))), ran.stderr
                printed += PROGRESS.sub("", ran.stderr) + ran.stdout
