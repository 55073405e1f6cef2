"""Makes Sphinx build the manual's site from the Markdown as it is: `make docs`.

The README is the first page, and its table of pages is the navigation. The site loads nothing from outside.
"""

import re
import shutil
from pathlib import Path

from pygments.lexers.special import TextLexer

project = html_title = "sterbefall"
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/**.md"]
exclude_patterns = [".*", "build", "demo", "tests"]  # so that these folders are not even searched
extensions = ["myst_parser"]
myst_heading_anchors = 3
highlight_language = "text"
smartquotes = False  # they would turn the -- of an option into a dash

html_theme = "furo"
html_static_path = html_css_files = ["site.css"]
html_copy_source = html_show_copyright = html_use_index = False
html_show_search_summary = False  # it fetches each page, which a browser refuses on file://


def add_navigation(app, name, source):
    """Appends to the README a table of contents for each row of its table of pages."""
    if name == root_doc:
        for kind, links in re.findall(r"^\| ([^|]+) \| (\[.+\.md\).*) \|$", source[0], re.M):
            pages = "\n".join(re.findall(r"\]\((.+?)\.md\)", links))
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {kind}\n\n{pages}\n```\n"


def add_index(app, error):
    """Gives the first page the name that browsers and web servers look for."""
    if error is None:
        shutil.copyfile(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app):
    app.add_lexer("output", TextLexer)
    app.connect("source-read", add_navigation)
    app.connect("build-finished", add_index)
