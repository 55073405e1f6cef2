"""Runs the examples of each page in order, in a folder that holds the example register as meldungen.csv."""

import gzip
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from sterbefall.files.example import example_register

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    """Python blocks, and the sterbefall commands of shell blocks, as Python source."""
    for language, code in re.findall(r"^```(python|sh)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
        if language == "python":
            yield code
            continue
        for line in code.replace("\\\n", " ").splitlines():
            if line.startswith("sterbefall "):
                command = [sys.executable, "-m", *shlex.split(line, comments=True)]
                yield f"__import__('subprocess').run({command!r}, check=True)"


@pytest.mark.parametrize("page", [page for page in PAGES if any(examples(page))], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path):
    (tmp_path / "meldungen.csv").write_bytes(gzip.decompress(example_register().read_bytes()))
    program = [sys.executable, "-c", "\n".join(examples(page))]
    done = subprocess.run(program, cwd=tmp_path, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, done.stderr


def test_links_lead_somewhere():
    links = [
        (page, to) for page in PAGES for to in re.findall(r"\]\(([\w./-]+)[#)]", page.read_text("utf-8"))
    ]
    assert [(page.name, to) for page, to in links if not (page.parent / to).exists()] == []
    assert {(page.parent / to).resolve() for page, to in links if page.name == "README.md"} >= set(PAGES[1:])
