"""Tables as HTML. Their look is left to style.css and page.typ, so that page and PDF agree."""

import re

from great_tables import GT


def to_html(table: GT, name: str) -> str:
    """Text in cells and labels is escaped. Alignment, spanners and bold cells reach the PDF too."""
    html = table.with_id(f"table-{name}").with_locale("de").as_raw_html()
    found = re.search(r"<table\b.*</table>", html, re.DOTALL)
    assert found, "great_tables always writes a table"
    return f'<div class="table" id="table-{name}" tabindex="0">{found[0]}</div>'
