"""One render of each released template. A probe at its end records what the hidden sections would get."""

import json
import re
import shutil
import tarfile
from dataclasses import dataclass
from pathlib import Path

import pytest

import sterbefall as sf
from tests.released.surface import AS_OF, small_register, weekly_deaths

VERSION1 = Path(__file__).parent / "version1"
SECOND = Path(__file__).parent / "0.2.0"
_PROBE = """

```{{python}}
import json, pathlib
answers = {{f"{{kind}} {{key}}": getattr(doc, kind)(key)._repr_markdown_() for kind, key in {calls!r}}}
answers["masthead"] = doc.masthead()._repr_markdown_()
_ = pathlib.Path({path!r}).write_text(json.dumps(answers))
```
"""


@dataclass(frozen=True)
class Render:
    result: object
    site: Path
    asked: set[str]  # such as "text headline" and "has excess"
    provided: set[str]


@dataclass(frozen=True)
class Project:
    site: Path
    before: dict[str, bytes]  # the site as it was released, by path
    documents: dict[str, Render]  # of the new edition


def _add_probe(template):
    """Gives a function that tells, after the render, what the template asked for and what was provided."""
    source, path = template.read_text("utf-8"), template.parent.with_name(f"probe-{template.stem}.json")
    calls = sorted(set(re.findall(r'doc\.(text|figure|table)\("([^"]+)"\)', source)))
    template.write_text(source + _PROBE.format(calls=calls, path=str(path)), "utf-8")

    def read():
        answers = json.loads(path.read_text())
        flags = json.loads(re.search(r"^has: (.*)$", answers.pop("masthead"), re.M)[1])
        asked = {*answers, *(f"has {flag}" for flag in re.findall(r'when-meta="has\.([^"]+)"', source))}
        present = {call for call, answer in answers.items() if not answer.endswith("{.absent}")}
        return asked, present | {f"has {flag}" for flag in flags}

    return read


def _render(folder, name, command, release=VERSION1):
    templates = shutil.copytree(release / "templates", folder / "templates")
    probe = _add_probe(templates / f"{name}.qmd")
    result = command(folder / "site", templates=templates, engine="embedded")
    return Render(result, folder / "site", *probe())


@pytest.fixture(scope="session")
def version1():
    return VERSION1


@pytest.fixture(scope="session")
def weekly(tmp_path_factory):
    """An edition with every section."""

    def command(site, **options):
        given = {"history": weekly_deaths(), "settings": VERSION1 / "office/settings.toml", **options}
        return sf.report(small_register("2023-07-03"), as_of=AS_OF, method="chain-ladder", out=site, **given)

    return _render(tmp_path_factory.mktemp("weekly"), "weekly", command)


@pytest.fixture(scope="session")
def short_weekly(tmp_path_factory):
    """An edition too short for the excess, with the text that stands in for it."""

    def command(site, **options):
        return sf.report(small_register(), as_of=AS_OF, method="chain-ladder", out=site, **options)

    return _render(tmp_path_factory.mktemp("short"), "weekly", command)


@pytest.fixture(scope="session")
def epidemic(tmp_path_factory):
    def command(site, **options):
        return sf.epidemic(example=True, config=VERSION1 / "epidemic.toml", report=site, **options)

    return _render(tmp_path_factory.mktemp("epidemic"), "epidemic", command)


@pytest.fixture(scope="session")
def second_epidemic(tmp_path_factory):
    def command(site, **options):
        return sf.epidemic(example=True, config=VERSION1 / "epidemic.toml", report=site, **options)

    return _render(tmp_path_factory.mktemp("epidemic"), "epidemic", command, SECOND)


@pytest.fixture(scope="session")
def project(tmp_path_factory):
    """The project of 0.2.0, after it has published the next week with the templates of that release."""
    folder = tmp_path_factory.mktemp("project")
    site = folder / "site"
    with tarfile.open(SECOND / "project.tar.xz") as archive:
        files = {file.name: archive.extractfile(file).read() for file in archive if file.isfile()}
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    before = {name.removeprefix("./site/"): files[name] for name in files if name.startswith("./site/")}

    templates = shutil.copytree(SECOND / "templates", folder / "templates")
    probes = {name: _add_probe(templates / f"{name}.qmd") for name in ("weekly", "bulletin", "bulletin-en")}
    result = sf.publish(folder, as_of=AS_OF)
    documents = {name: Render(result, site / AS_OF, *probe()) for name, probe in probes.items()}
    return Project(site, before, documents)


@pytest.fixture(scope="session")
def missing():
    """Gives the lines with this start that a release listed, and that are not among today's."""
    lines = [
        line for one in (VERSION1, SECOND) for line in (one / "surface.txt").read_text("utf-8").split("\n")
    ]

    def of(start, today):
        released = {line for line in lines if line.startswith(f"{start} ")}
        assert released
        return sorted(released - set(today))

    return of
