"""The engines, on small documents. A script stands in for Quarto where that has to fail."""

import base64
import io
import os
import re
import shutil
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
import quarto
from great_tables import GT
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from PIL import Image

import sterbefall as sf
from sterbefall.publication.html_table import to_html
from sterbefall.publication.render.content import Content
from sterbefall.publication.render.renderer import prepare
from sterbefall.publication.wording import GERMAN

HEAD = """```{python}
from sterbefall.publication.document import load
doc = load("weekly", version=1)
```

`{python} doc.masthead()`

"""
CONTENT = Content("Probe", as_of=19000, simulated=False, texts={}, has={"yes": True, "no": False})
HOSTILE = [
    *("=SUM(A1)", "<script>alert(1)</script>", "#panic()", "$x$", '"); system("x', "{{< env HOME >}}"),
    *(
        "`{python} 1/0`",
        "*a* _b_ [c](d)",
        "// e /* f",
        "=",
        "-",
        "1.",
        "a--b...",
        "@fig-g \\h",
        "$& ```",
        "]; #panic() [",
        "<i> &amp;",
    ),
]
needs_quarto = [pytest.mark.quarto, pytest.mark.skipif(not quarto.path(), reason="Quarto is not installed")]
both_engines = pytest.mark.parametrize("engine", ["embedded", pytest.param("quarto", marks=needs_quarto)])


def render(folder, body, content=CONTENT, engine="embedded", **options):
    (folder / "own").mkdir(exist_ok=True)
    (folder / "own" / "weekly.qmd").write_text(HEAD + body, encoding="utf-8")
    job = prepare("weekly", folder / "site", engine=engine, templates=folder / "own", **options)
    job.render(content, {"weekly.csv": lambda path: path.write_text(body, encoding="utf-8")})
    return job


def squeezed(text):
    return "".join(text.split())


@pytest.fixture
def last_week(tmp_path, site):
    (tmp_path / "site").mkdir()
    for name in ("weekly.html", "weekly.pdf", "weekly.csv", "other.txt"):
        (tmp_path / "site" / name).write_text(f"old {name}")
    return site(tmp_path / "site").files()


@pytest.fixture
def fake_quarto(tmp_path, monkeypatch):
    def install(version, render_code="pass"):
        program = tmp_path / "quarto"
        lines = [
            "import sys",
            "if '--version' in sys.argv:",
            f"    print('{version}')",
            "else:",
            f"    {render_code}",
        ]
        program.write_text("\n".join([f"#!{sys.executable}", *lines]))
        program.chmod(0o755)
        monkeypatch.setenv("QUARTO_PATH", str(program))

    return install


@both_engines
def test_text_stays_text_in_prose_lists_tables_and_the_head(tmp_path, site, engine):
    table = to_html(GT(pd.DataFrame({"Name": HOSTILE})), "names", GERMAN)
    content = replace(CONTENT, subtitle=" ".join(HOSTILE), texts={"one": " ".join(HOSTILE), "list": HOSTILE})
    body = '::: lead\n`{python} doc.text("one")`\n:::\n\n'  # where no word is hyphenated
    body += '`{python} doc.text("list")`\n\n`{python} doc.table("names")`'
    render(tmp_path, body, replace(content, tables={"names": table}), engine)
    result = site(tmp_path / "site")
    assert "<script" not in result.html
    assert result.page_text.count(" ".join(HOSTILE)) == 4
    printed = squeezed(result.pdf_text).replace("–", "")  # without the bullets
    assert printed.count(squeezed("".join(HOSTILE))) == 4 + len(result.pdf.pages)  # and in each footer


@settings(max_examples=3, phases=[Phase.generate])
@given(
    st.lists(
        st.text(st.characters(min_codepoint=33, max_codepoint=126), min_size=1), min_size=25, max_size=30
    )
)
def test_any_text_arrives_unchanged(tmp_path_factory, site, texts):
    folder = tmp_path_factory.mktemp("text")
    render(folder, '`{python} doc.text("list")`', replace(CONTENT, texts={"list": texts}))
    assert site(folder / "site").page_text.endswith(" ".join(texts))
    assert "–".join(texts) in squeezed(site(folder / "site").pdf_text)


@both_engines
def test_cells_conditions_and_numbered_exhibits(tmp_path, site, engine):
    body = """```{python}
#| output: asis
x = 6 * 7
print("Gedruckt.")
```

Wert `{python} x`. `{python} doc.text("empty")` [Ja.]{.content-visible when-meta="has.yes"} Siehe [](#second).

::: {.content-visible when-meta="has.no"}
::: {.exhibit label="Tabelle #"}
Verborgen

`{python} doc.table("absent")`
:::
:::

::: {#second .exhibit label="Tabelle #"}
Titel

Inhalt
:::
"""
    render(tmp_path, body, replace(CONTENT, texts={"empty": ""}), engine)
    result = site(tmp_path / "site")
    assert "<title>Aktuelle Sterbefallzahlen – Probe</title>" in result.html
    for text in (result.page_text, result.pdf_text):
        assert "Gedruckt. Wert 42. Ja. Siehe Tabelle 1." in text
        assert "Verborgen" not in text


def test_another_thread_keeps_its_output_and_its_working_directory(tmp_path, site, capsys):
    started, answered = tmp_path / "started", tmp_path / "answered"
    body = f"""```{{python}}
import os, time
open({str(started)!r}, "w").close()
while not os.path.exists({str(answered)!r}):
    time.sleep(0.01)
print("Aus der Vorlage")
```"""
    before = (Path.cwd(), sys.stdout, dict(os.environ), list(sys.path))
    with ThreadPoolExecutor(1) as pool:
        rendering = pool.submit(render, tmp_path, body)
        while not (started.exists() or rendering.done()):
            time.sleep(0.01)
        print("From the host")
        during = (Path.cwd(), sys.stdout, dict(os.environ), list(sys.path))
        answered.touch()
    rendering.result()
    assert site(tmp_path / "site").page_text.endswith("Aus der Vorlage")
    assert capsys.readouterr().out == "From the host\n"
    assert during == before


def test_a_templates_process_loads_no_large_library(tmp_path, site):
    """It starts for each document, and pandas alone would take longer than all the rest."""
    loaded = '{"numpy", "pandas", "matplotlib"} & set(__import__("sys").modules)'
    render(tmp_path, f"`{{python}} doc.source()` Geladen: `{{python}} len({loaded})`")
    assert site(tmp_path / "site").page_text.endswith("Geladen: 0")


def test_a_template_prints_reads_its_files_and_imports_what_the_host_can(tmp_path, site, capsys, monkeypatch):
    (tmp_path / "own").mkdir()
    (tmp_path / "own/gruss.txt").write_text("Grüße", encoding="utf-8")
    (tmp_path / "own/yaml.py").write_text("raise ImportError('hides a library')")
    (tmp_path / "amt.py").write_text("NAME = 'vom Amt'")
    monkeypatch.syspath_prepend(tmp_path)
    body = """```{python}
import sys, amt
print(open("gruss.txt", encoding="utf-8").read())
print("Warnung ä", file=sys.stderr)
sys.stdout.write(amt.NAME);
```"""
    render(tmp_path, body)
    assert site(tmp_path / "site").page_text.endswith("Grüße vom Amt")
    assert capsys.readouterr().err == "Warnung ä\n"


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("```{python}\n1 / 0\n```", "weekly.qmd, line 8: ZeroDivisionError"),
        ('`{python} doc.text("tpyo")`', "tpyo.*this edition does not have"),
        ("Siehe [](#nowhere).", "no exhibit #nowhere"),
        ("```{r}\n1\n```", "Code in r needs Quarto"),
        ("{{< include more.qmd >}}", "needs Quarto"),
        ("```{python}\n#| fig-cap: x\n1\n```", "fig-cap needs Quarto"),
        ("![Bild](missing.png)", "missing.png"),
        ('```{=typst}\n#panic("broken")\n```', "Typst failed.*broken"),
    ],
)
def test_a_failed_render_names_its_cause_and_leaves_last_week_whole(tmp_path, site, last_week, body, cause):
    with pytest.raises(sf.SterbefallError, match=f"(?s){cause}"):
        render(tmp_path, body)
    assert site(tmp_path / "site").files() == last_week


@pytest.mark.parametrize("error", [PermissionError(13, "Permission denied"), KeyboardInterrupt()])
def test_files_already_replaced_are_put_back(tmp_path, site, last_week, monkeypatch, error):
    move = Path.replace

    def locked(self, target):
        if Path(target).name == "weekly.csv":
            raise error
        return move(self, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises((sf.SterbefallError, KeyboardInterrupt)):
        render(tmp_path, "Neu.")
    assert site(tmp_path / "site").files() == last_week


def test_a_render_replaces_its_own_files_only(tmp_path, site, last_week):
    render(tmp_path, "Neu.")
    now = site(tmp_path / "site").files()
    assert now.keys() == last_week.keys()
    assert [name for name in now if now[name] == last_week[name]] == ["other.txt"]


@pytest.mark.parametrize(
    ("version", "engine", "words"),
    [
        ("1.10.17", "quarto", "Quarto 1.10.17"),
        ("1.10.16", "embedded", "not PDF/UA"),
        ("1.4.5", "embedded", "older than"),
    ],
)
def test_auto_says_which_engine_it_takes(tmp_path, fake_quarto, version, engine, words):
    fake_quarto(version)
    job = prepare("weekly", tmp_path)
    assert job.engine.name == engine
    assert words in job.notes[0].text


@pytest.mark.parametrize("code", ["sys.exit('no kernel')", "open('weekly.pdf', 'w')"])
def test_auto_never_fails_where_embedded_would_succeed(tmp_path, site, fake_quarto, code):
    fake_quarto("1.10.18", code)
    with pytest.warns(sf.SterbefallWarning, match="embedded after all. Quarto (failed|wrote no)"):
        job = render(tmp_path, "Neu.", engine="auto")
    assert job.engine.name == "embedded"
    assert "Neu." in site(tmp_path / "site").pdf_text


def test_an_older_quarto_is_asked_for_one_standard(tmp_path, fake_quarto):
    fake_quarto("1.9.38", "sys.exit(open('_metadata.yml').read().split('pdf-standard')[1])")
    with pytest.raises(sf.SterbefallError, match=r"needs Quarto(?s:.*): a-2a(\n|$)"):
        render(tmp_path, "```{r}\n1\n```", engine="auto")


def test_quarto_finds_our_kernel_before_the_users_own(tmp_path, fake_quarto, monkeypatch):
    own = tmp_path / "jupyter/kernels/python3"
    own.mkdir(parents=True)
    (own / "kernel.json").write_text('{"argv": ["other"], "display_name": "Own", "language": "python"}')
    monkeypatch.setenv("JUPYTER_PATH", str(own.parents[1]))
    kernels = "__import__('jupyter_client.kernelspec').kernelspec.KernelSpecManager().get_all_specs()"
    fake_quarto("1.10.18", f"sys.exit('runs ' + next(iter({kernels}.values()))['spec']['argv'][0])")
    with pytest.raises(sf.SterbefallError, match=re.escape(f"runs {sys.executable}")):
        render(tmp_path, "Neu.", engine="quarto")


def test_without_quarto(tmp_path, monkeypatch):
    monkeypatch.delenv("QUARTO_PATH", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert prepare("weekly", tmp_path).engine.name == "embedded"
    with pytest.raises(sf.SterbefallError, match=r"not found.*--engine embedded"):
        sf.report(example=True, engine="quarto", out=tmp_path)


@pytest.mark.parametrize(
    ("code", "cause"), [("sys.exit('no kernel')", "no kernel"), ("pass", "wrote no weekly.html")]
)
def test_quarto_is_not_taken_at_its_word(tmp_path, site, last_week, fake_quarto, code, cause):
    fake_quarto("1.10.18", code)
    shutil.copytree(tmp_path / "site", tmp_path / "own")  # an earlier render lies among the templates
    with pytest.raises(sf.SterbefallError, match=cause):
        render(tmp_path, "Neu.", engine="quarto")
    assert site(tmp_path / "site").files() == last_week


@both_engines
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_settings_and_logo(tmp_path, site, engine, encoding):
    logo = io.BytesIO()
    Image.new("RGB", (40, 20), "blue").save(logo, "png")
    (tmp_path / "logo.png").write_bytes(logo.getvalue())
    lines = 'version = 1\r\ntitle = "Tode"\r\nregion = "Süden"\r\nlogo = "logo.png"\r\n'
    lines += 'authors = ["Referat 1", "Referat 2"]'
    (tmp_path / "office.toml").write_bytes(lines.encode(encoding))
    render(tmp_path, "Text.", engine=engine, settings=tmp_path / "office.toml")
    result = site(tmp_path / "site")
    for text in (result.page_text, result.pdf_text):
        assert "Tode Süden, Probe von Referat 1 und Referat 2" in text
    assert base64.b64encode(logo.getvalue()).decode() in result.html
    assert [image.image.size for image in result.pdf.pages[0].images] == [(40, 20)]


def test_a_cmyk_logo_is_printed_in_its_colour(tmp_path, site):
    (tmp_path / "bilder").mkdir()
    Image.new("CMYK", (40, 20), (0, 255, 255, 0)).save(tmp_path / "bilder/neu.jpg")
    (tmp_path / "office.toml").write_text("version = 1\nlogo = 'bilder\\neu.jpg'")
    render(tmp_path, "Text.", settings=tmp_path / "office.toml")
    (logo,) = site(tmp_path / "site").pdf.pages[0].images
    assert logo.image.convert("RGB").getpixel((5, 5)) == pytest.approx((255, 0, 0), abs=3)


def test_a_drawn_logo_is_kept_as_it_is(tmp_path):
    drawing = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><title>Süd</title></svg>'.encode()
    (tmp_path / "logo.svg").write_bytes(drawing)
    (tmp_path / "office.toml").write_text("version = 1\nlogo = 'logo.svg'")
    logo = prepare("weekly", tmp_path, engine="embedded", settings=tmp_path / "office.toml").imprint.logo
    assert base64.b64decode(logo.base64) == drawing


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("version = 2", "Update sterbefall"),
        ('title = "x"', "version = 1"),
        ('version = 1\ntitel = "x"', "unknown setting 'titel'"),
        ("version = 1\nregion = 11", "region is not text"),
        ("version = 1\nregion = Berlin", "line 2"),
        ('version = 1\nlogo = "none.png"', "does not exist"),
        ('version = 1\nlogo = "logo.tif"', ".png"),
        ('version = 1\nlogo = "text.png"', "text.png cannot be printed"),
        ('version = 1\nlogo = "text.svg"', "text.svg cannot be printed"),
        ('version = 1\nlogo = "C:\\Users\\logo.png"', "single quotes"),
        ('version = 1\nlogo = "bilder\\neu.png"', "single quotes"),
    ],
)
def test_bad_settings_are_refused_before_the_work(tmp_path, lines, cause):
    (tmp_path / "office.toml").write_text(lines)
    for name in ("text.png", "text.svg"):
        (tmp_path / name).write_text("no image")
    with pytest.raises(sf.InputError, match=cause):
        sf.report("never-read.csv", settings=tmp_path / "office.toml", out=tmp_path / "site")
    assert not (tmp_path / "site").exists()


def test_templates_are_never_written_over(tmp_path, cli):
    assert cli("templates", tmp_path / "own").returncode == 0
    (tmp_path / "own" / "weekly.qmd").write_text("edited")
    again = cli("templates", tmp_path / "own")
    assert (again.returncode, (tmp_path / "own" / "weekly.qmd").read_text()) == (2, "edited")
    assert "weekly.qmd" in again.stderr
