"""Writes the manual's reference, printed output and pictures: `make docs-output`.

Each page's examples run in order, in a folder that holds the simulated example as meldungen.csv: its `python`
blocks, and the lines of its `sh` blocks that start with sterbefall. An `output` block right after one of them
gets what it printed. The pictures need pdftoppm (poppler-utils) and chromium.

`python docs/generate.py PAGE...` renews only these pages and the reference.
"""

import gzip
import inspect
import io
import re
import shlex
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Container
from contextlib import chdir, redirect_stderr, redirect_stdout
from contextvars import copy_context
from dataclasses import fields, is_dataclass
from pathlib import Path
from unittest.mock import patch

from PIL import Image

import sterbefall as sf
from sterbefall.api.options import Option, by_heading, options_of
from sterbefall.api.result import Result
from sterbefall.cli.app import COMMANDS, main
from sterbefall.cli.commands import function_of
from sterbefall.files.example import example_register

DOCS = Path(__file__).resolve().parent
PAGES = [DOCS.parent / "README.md", DOCS.parent / "CONTRIBUTING.md", *sorted(DOCS.rglob("*.md"))]
REFERENCE = DOCS / "reference/commands.md"
EXAMPLE = re.compile(r"^(```(sh|python)\n(.*?)^```\n)(\n```output\n.*?^```\n)?", re.M | re.S)

_INTRODUCTION = """\
# Commands and functions

Generated from the code by `make docs-output`.

Each command but `r` is a Python and an R function of the same name: `--max-delay 26` is `max_delay=26`, and
Python spells `--from` as `from_`. A repeatable option takes a list, and an input file may be a data frame.
A Python result has `table`, `notes`, `summary()`, `plot()` and `to_r()`. [Results](results.md) gives the
columns and the exit codes."""


def reference() -> str:
    """Lists each command with its own options, and then once the options that several commands share."""
    options = {name: options_of(function_of(name)) for name in COMMANDS}
    uses = Counter(_key(option) for own in options.values() for option in own)
    shared = {_key(one): one for own in options.values() for one in own if uses[_key(one)] > 1}
    parts = [_INTRODUCTION, *(_command(name, own, shared) for name, own in options.items())]
    parts.append("## Shared options")
    for heading, members in by_heading(list(shared.values())).items():
        parts += [f"### {heading}", "\n".join(map(_item, members))]
    return "\n\n".join(parts) + "\n"


def _key(option: Option) -> tuple[str, str]:
    return option.name, option.explanation


def _item(option: Option) -> str:
    return f"- `{option.usage}`: {option.explanation}"


def _command(name: str, options: list[Option], shared: Container[tuple[str, str]]) -> str:
    purpose, example = COMMANDS[name]
    parts = [f"## {name}", purpose, f"```text\nsterbefall {name} {example}\n```"]
    parts.append("\n".join(_item(option) for option in options if _key(option) not in shared))
    names = []
    for heading, members in by_heading([one for one in options if _key(one) in shared]).items():
        if heading.startswith("Reading"):
            names.append(f"those for reading, up to `{members[-1].flag}`")
        else:
            names += [f"`{one.usage if one.is_positional else one.flag}`" for one in members]
    parts.append(f"[Shared options](#shared-options): {', '.join(names)}." if names else "")
    parts.append("" if name == "r" else _function(name, options))
    return "\n\n".join(filter(None, parts))


def _function(name: str, options: list[Option]) -> str:
    """Shows the call in Python, its docstring's remarks, and what its result has beyond every other one."""
    function = getattr(sf, name)
    _, *remarks, _ = function.__doc__.split("\n\n")  # between the purpose and the options
    arguments = options[0].name + (", ..." if options[1:] else "")
    sentences = [f"**`sterbefall.{name}({arguments})`**", *" ".join(remarks).splitlines()]
    result = inspect.signature(function).return_annotation
    if not is_dataclass(result):
        return " ".join([*sentences, "It returns the path."])
    common = {*dir(Result), *(field.name for field in fields(Result))}
    methods = inspect.getmembers(result, inspect.isfunction)
    members = {field.name: field.name for field in fields(result)} | {key: f"{key}()" for key, _ in methods}
    if own := [f"`{text}`" for key, text in members.items() if key not in common and key[0] != "_"]:
        sentences.append(f"The result also has {', '.join(own)}.")
    return " ".join(sentences)


def with_fresh_output(text: str, folder: Path) -> str:
    """Runs a page's examples in a folder, and returns the page with what they print now."""
    (folder / "meldungen.csv").write_bytes(gzip.decompress(example_register().read_bytes()))
    variables: dict[str, object] = {}

    def refreshed(example: re.Match[str]) -> str:
        block, language, code, output = example.groups()
        printed = io.StringIO()
        with redirect_stdout(printed), redirect_stderr(printed), warnings.catch_warnings():
            warnings.simplefilter("ignore", sf.SterbefallWarning)  # the command line prints them anyway
            if language == "python":
                exec(code, variables)
            else:
                _run_commands(code, printed)
        return f"{block}\n```output\n{printed.getvalue()}```\n" if output else block

    with chdir(folder):
        return EXAMPLE.sub(refreshed, text)


def _run_commands(code: str, printed: io.StringIO) -> None:
    for line in re.findall(r"^sterbefall .*", code, re.M):
        try:
            with patch.object(sys, "argv", shlex.split(line, comments=True)):
                copy_context().run(main)
        except SystemExit as ending:
            if ending.code:
                raise RuntimeError(f"{line} failed:\n{printed.getvalue()}") from None


def write_pictures(folder: Path) -> None:
    """Takes the pictures from the files that the tutorial has left in a folder."""
    draft = folder / "town/draft"
    page = ["pdftoppm", "-png", "-singlefile", "-r", "75"]
    browser = ["chromium", "--headless", "--no-sandbox", "--hide-scrollbars", "--window-size=900,600"]
    for command in (
        [*page, draft / "bulletin-en.pdf", "bulletin-en"],
        [*page, draft / "bulletin.pdf", "bulletin"],
        [*browser, "--screenshot=review.png", (draft / "review.html").as_uri()],
    ):
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    for name in ("bulletin-en.png", "bulletin.png", "review.png", "nowcast.png"):
        picture = Image.open(folder / name).convert("RGB")
        picture.thumbnail((900, 900))
        small = picture.quantize(64, Image.Quantize.FASTOCTREE)  # a palette takes a third of the bytes
        small.save(DOCS / "pictures" / name, optimize=True)


if __name__ == "__main__":
    REFERENCE.write_text(reference(), "utf-8")
    for path in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        with tempfile.TemporaryDirectory() as scratch:
            path.write_text(with_fresh_output(path.read_text("utf-8"), Path(scratch)), "utf-8")
            if path.name == "tutorial.md":
                write_pictures(Path(scratch))
