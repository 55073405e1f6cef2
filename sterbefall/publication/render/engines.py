"""The two engines. Each turns NAME.qmd into NAME.html and NAME.pdf in the same folder."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from sterbefall.errors import SterbefallError, check_choice
from sterbefall.notes import Note, announce

ENDINGS = (".html", ".pdf")
CHOICES = ("auto", "quarto", "embedded")
_OLDEST_QUARTO = (1, 9)  # the first that writes PDF/A and tagged PDF
_SEVERAL_STANDARDS = (1, 10, 17)  # the first whose Typst writes PDF/A and PDF/UA at once
_QUARTO_RULES = Path(__file__).with_name("embedded.lua")


@dataclass(frozen=True)
class Quarto:
    program: str
    version: str
    name = "quarto"

    @property
    def has_one_standard(self) -> bool:
        return _numbers(self.version) < _SEVERAL_STANDARDS

    def render(self, document: Path) -> None:
        if self.has_one_standard:
            _keep_first_standard(document.with_name("_metadata.yml"))
        command = [self.program, "render", document.name, "--no-execute-daemon"]
        _run(command, document.parent, "Quarto", NO_COLOR="1", **_own_kernel(document.parent))


@dataclass(frozen=True)
class Embedded:
    name = "embedded"

    def render(self, document: Path) -> None:
        formats = _formats(document.with_name("_metadata.yml"))
        executed = document.with_suffix(".executed.md")
        _run_cells(document, executed)
        with ThreadPoolExecutor(1) as second_core:
            page = second_core.submit(
                _pandoc, executed, document.with_suffix(".html"), "html", formats["html"]
            )
            _pandoc(executed, document.with_suffix(".typ"), "typst", formats["typst"])
            _typst(document.with_suffix(".typ"), formats["typst"])
        page.result()


@dataclass
class Engine:
    """The program that renders, and with `--engine auto` the one that takes its place if it fails."""

    program: Quarto | Embedded
    fallback: Quarto | Embedded | None = None
    late_notes: tuple[str, ...] = ()  # says so, once the fallback has taken over

    @property
    def name(self) -> str:
        return self.program.name

    def render(self, document: Path) -> None:
        """Write the page and the PDF. A fallback stays in use, so that an edition's documents look alike."""
        try:
            _render_with(self.program, document)
        except SterbefallError as failure:
            if self.fallback is None:
                raise
            self.program, self.fallback = self.fallback, None
            try:
                _render_with(self.program, document)
            except SterbefallError as error:
                raise SterbefallError(f"{failure}\nThe engine {self.name} failed too. {error}") from None
            self.late_notes = announce(
                [Note("second-engine", {"engine": self.name, "message": str(failure)})]
            )


def _render_with(program: Quarto | Embedded, document: Path) -> None:
    # Neither a failed attempt nor an earlier render in the office's folder may pass for this one.
    for ending in ENDINGS:
        document.with_suffix(ending).unlink(missing_ok=True)
    program.render(document)
    if missing := [ending for ending in ENDINGS if not document.with_suffix(ending).is_file()]:
        raise SterbefallError(
            f"{program.name.capitalize()} wrote no {document.stem}{missing[0]}. "
            "Check the formats in _metadata.yml."
        )


def choose(engine: str) -> tuple[Engine, tuple[Note, ...]]:
    """Find the engine that `--engine` asks for, with the notes that tell the user of the choice."""
    check_choice(engine, "--engine", CHOICES)
    if engine == "embedded":
        return Engine(Embedded()), ()
    try:
        quarto = _find_quarto()
    except SterbefallError as error:
        if engine == "quarto":
            raise SterbefallError(f"{error} Install it, set QUARTO_PATH, or use --engine embedded.") from None
        return Engine(Embedded()), (Note("embedded-engine", {"cause": str(error)}),)
    limit = Note("one-pdf-standard", {"version": quarto.version, "needed": _dotted(_SEVERAL_STANDARDS)})
    if engine == "quarto":
        return Engine(quarto), (limit,) if quarto.has_one_standard else ()
    if quarto.has_one_standard:
        return Engine(Embedded(), quarto), (Note("embedded-engine", {"cause": limit.text}),)
    return Engine(quarto, Embedded()), (Note("quarto-engine", {"version": quarto.version}),)


def _find_quarto() -> Quarto:
    import quarto

    if not quarto.path():
        raise SterbefallError("Quarto was not found.")
    # The render runs in another folder.
    program = str(Path(quarto.path()).absolute()) if Path(quarto.path()).is_file() else quarto.path()
    version = _run([program, "--version"], Path(), "Quarto").stdout.strip()
    if _numbers(version) < _OLDEST_QUARTO:
        raise SterbefallError(f"Quarto {version} is older than {_dotted(_OLDEST_QUARTO)}.")
    return Quarto(program, version)


def _numbers(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version)[:3]))


def _dotted(version: tuple[int, ...]) -> str:
    return ".".join(map(str, version))


def _own_kernel(folder: Path) -> dict[str, str]:
    """The environment in which Quarto runs the cells with this Python, whatever kernels the user has.

    Quarto takes a kernel under VIRTUAL_ENV, or else the first. Jupyter lists JUPYTER_PATH first.
    """
    kernel = folder / ".jupyter" / "kernels" / "sterbefall-render"
    kernel.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    about = {"argv": command, "display_name": "sterbefall", "language": "python"}
    (kernel / "kernel.json").write_text(json.dumps(about), encoding="ascii")
    paths = os.pathsep.join(filter(None, [str(kernel.parents[1]), os.environ.get("JUPYTER_PATH")]))
    return {"QUARTO_PYTHON": sys.executable, "JUPYTER_PATH": paths, "VIRTUAL_ENV": ""}


def _run_cells(document: Path, target: Path) -> None:
    """Run a template's Python in a process of its own, which can import whatever this one can."""
    # With -P the folder of templates comes last in the search for modules, so that it can hide none.
    command = [sys.executable, "-P", "-m", f"{__package__}.chunks", document.name, target.name]
    paths = os.pathsep.join(str(Path(entry).absolute()) for entry in [*sys.path, str(document.parent)])
    done = _run(command, document.parent, "The template", PYTHONPATH=paths, PYTHONIOENCODING="utf-8")
    print(done.stdout + done.stderr, end="", file=sys.stderr)  # what did not go into the page, as warnings


def _formats(path: Path) -> dict[str, dict[str, Any]]:
    """The options that Quarto reads, so that the two engines cannot drift apart."""
    try:
        shared = yaml.safe_load(path.read_bytes())
        return {name: shared | shared["format"][name] for name in ("html", "typst")}
    except (OSError, yaml.YAMLError, KeyError, TypeError) as error:
        raise SterbefallError(f"{path.name} does not give the formats html and typst: {error}") from None


def _keep_first_standard(path: Path) -> None:
    """In the render's own copy of the file. Quarto would add a standard from its command line to these."""
    standards = _several(_formats(path)["typst"], "pdf-standard")
    if len(standards) > 1:
        shared = yaml.safe_load(path.read_bytes())
        shared.pop("pdf-standard", None)
        shared["format"]["typst"]["pdf-standard"] = standards[0]
        path.write_text(yaml.safe_dump(shared, sort_keys=False), encoding="ascii")


def _pandoc(source: Path, target: Path, writer: str, options: dict[str, Any]) -> None:
    filters = [entry["path"] if isinstance(entry, dict) else entry for entry in _several(options, "filters")]
    arguments = [
        *(source.name, "--from=markdown", f"--to={writer}", f"--output={target.name}", "--standalone"),
        *("--wrap=none", "--fail-if-warnings", "--metadata-file=_metadata.yml"),
        *(
            f"--{key}={value}"
            for key in ("template", "css", "shift-heading-level-by")
            for value in _several(options, key)
        ),
        *(f"--lua-filter={path}" for path in [_QUARTO_RULES, *filters]),
        *(["--embed-resources", "--mathml"] if writer == "html" else []),
    ]
    run_pandoc(arguments, source.parent)


def run_pandoc(arguments: Sequence[str], folder: Path) -> None:
    import pypandoc

    # A pandoc on the PATH may be too old; the wheel's own is known to do.
    program = Path(pypandoc.__file__).with_name("files") / "pandoc"
    _run([str(program), *arguments], folder, "pandoc")


def _typst(source: Path, options: dict[str, Any]) -> None:
    import typst

    try:
        typst.compile(
            str(source),
            str(source.with_suffix(".pdf")),
            font_paths=[str(source.parent / folder) for folder in _several(options, "font-paths")],
            pdf_standards=_several(options, "pdf-standard"),
        )
    except (RuntimeError, ValueError) as error:
        raise SterbefallError(f"Typst failed: {error}") from None


def _several(options: dict[str, Any], key: str) -> list[Any]:
    value = options.get(key, [])
    return value if isinstance(value, list) else [value]


def _run(
    command: Sequence[str], folder: Path, name: str, **environment: str
) -> subprocess.CompletedProcess[str]:
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            env=os.environ | environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
    except OSError as error:
        raise SterbefallError(f"{name} could not be started from {command[0]}: {error.strerror}.") from None
    if done.returncode:
        raise SterbefallError(f"{name} failed:\n{_cause(done.stderr or done.stdout)}")
    return done


def _cause(log: str) -> str:
    """The end of a log, without colours and without the stack of the program's own code."""
    log = re.sub(r"\x1b\[[0-9;]*m", "", log)
    log = re.split(r"(?mi)^stack trace(?:back)?:", log)[0]
    return "\n".join(line[:300] for line in log.strip().splitlines()[-25:])
