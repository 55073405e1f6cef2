"""Runs the Python in a .qmd file as Quarto would, but without a kernel or a port.

This is a program of its own: `python -m sterbefall.publication.render.chunks NAME.qmd TARGET.md`. A template
needs the working directory and standard output to itself, and all threads of a process share those two.
It starts once for each document, so it should import nothing that loads pandas.
"""

import ast
import io
import re
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import yaml

from sterbefall.errors import InputError, SterbefallError
from sterbefall.publication.render import markup

_PART = re.compile(
    r"<!--.*?-->"
    r"|^(?P<fence>`{3,})[ \t]*(?P<info>[^\n`]*)\n(?P<code>.*?)^(?P=fence)[ \t]*$"
    r"|`\{(?P<language>\w+)\}[ \t]+(?P<expression>[^`\n]+)`"
    r"|(?P<quarto>\{\{<[^\n]*?>\}\}|(?<![\w\\])@(?:fig|tbl|sec|eq)-[\w-]+)",
    re.DOTALL | re.MULTILINE,
)
_DEFAULTS = {"eval": True, "include": True, "output": True, "echo": False, "label": None, "warning": False}


def _execute(document: Path) -> str:
    """Return the document as Markdown, with the output of each cell and inline expression in its place."""
    source = _read(document)
    namespace: dict[str, Any] = {"__name__": "__main__"}

    def output(part: re.Match[str]) -> str:
        try:
            return _output(part, namespace)
        except (Exception, SystemExit) as error:
            line = source.count("\n", 0, part.start()) + 1
            cause = error if isinstance(error, SterbefallError) else f"{type(error).__name__}: {error}"
            raise SterbefallError(f"{document.name}, line {line}: {cause}") from error

    return _PART.sub(output, source)


def _read(document: Path) -> str:
    try:
        return document.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{document.name} is not in UTF-8. Save it with that encoding.") from None


def _output(part: re.Match[str], namespace: dict[str, Any]) -> str:
    if part["quarto"]:
        raise _needs_quarto(part["quarto"])
    cell = re.fullmatch(r"\{(\w+)\b.*\}\s*", part["info"] or "")
    language = cell[1] if cell else part["language"]
    if language is None:
        return "" if part[0].startswith("<!--") else part[0]
    if language != "python":
        raise _needs_quarto(f"Code in {language}")
    if cell:
        return _cell(part["code"], namespace)
    return _shown(eval(part["expression"], namespace), lambda value: markup.markdown(str(value)))


def _cell(code: str, namespace: dict[str, Any]) -> str:
    options = _options(code)
    printed, value = _run(code, namespace) if options["eval"] else ("", None)
    parts = [f"````python\n{re.sub(r'(?m)^#[|].*', '', code).strip()}\n````"] if options["echo"] else []
    if options["output"] and printed:
        parts.append(printed if options["output"] == "asis" else _verbatim(printed))
    if options["output"] and options["include"] and value is not None:
        parts.append(_shown(value, lambda value: _verbatim(repr(value))))
    return "\n\n".join(parts) if options["include"] else ""


def _options(code: str) -> dict[str, Any]:
    given = yaml.safe_load("\n".join(re.findall(r"(?m)^#\| ?(.*)", code))) or {}
    if unknown := sorted(given.keys() - _DEFAULTS.keys()):
        raise _needs_quarto(f"The cell option {unknown[0]}")
    return _DEFAULTS | given


def _run(code: str, namespace: dict[str, Any]) -> tuple[str, object]:
    """What the cell prints, and the value of its last line if that is an expression."""
    tree = ast.parse(code)
    last = tree.body[-1] if tree.body and not code.rstrip().endswith(";") else None
    with redirect_stdout(io.StringIO()) as printed:
        if isinstance(last, ast.Expr):
            tree.body.pop()
        exec(compile(tree, "<cell>", "exec"), namespace)
        value = eval(ast.unparse(last), namespace) if isinstance(last, ast.Expr) else None
    return printed.getvalue(), value


def _shown(value: Any, plain: Callable[[object], str]) -> str:
    if hasattr(value, "_repr_markdown_"):
        return value._repr_markdown_()
    if hasattr(value, "savefig"):
        raise _needs_quarto("A figure as the value of a cell")
    if hasattr(value, "_repr_html_"):
        return markup.raw("html", value._repr_html_())
    return plain(value)


def _verbatim(text: str) -> str:
    return f"````\n{text.rstrip()}\n````"


def _needs_quarto(what: str) -> SterbefallError:
    return SterbefallError(f"{what} needs Quarto itself. Remove it, or use --engine quarto.")


if __name__ == "__main__":
    try:
        Path(sys.argv[2]).write_text(_execute(Path(sys.argv[1])), encoding="utf-8")
    except SterbefallError as failure:
        sys.exit(str(failure))
