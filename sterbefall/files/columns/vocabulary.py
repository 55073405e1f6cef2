"""The words and signs of official tables, for every reader. Weeks and months are in `date_forms`."""

import re

from sterbefall.files.columns.coded_column import MISSING
from sterbefall.files.table.header import key

ZERO = frozenset({"-", "–", "—"})
UNKNOWN = MISSING | {"...", "…", "..", "x", "X", "/", ":"}  # or withheld
EXCEL_ERROR = re.compile(r"#[A-ZÄÖÜ/0_]+[!?]|#N/A|#NV|#{3,}|(Err|Fehler):\d{3}")
# Eurostat writes letters behind a number, such as p for provisional.
FLAGGED = re.compile(r"(:|\d[\d.]*) [bcdefnprsuz]{1,3}")

_TOTAL = re.compile(
    r"(alter|geschlecht)?insgesamt\d?|gesamt(ergebnis|summe)?|(zwischen)?summe|zusammen|(grand|sub)?totals?|sum"
    r"|alle?(ages|altersgruppen)?|both(sexes)?|beide"
)
_SHORT_TOTAL = re.compile(r"ins(g|ges)?|ges|zus|tot|(teil)?ergebnis|overall")


def is_total(label: str) -> bool:
    """By its name. Only the sums can tell whether its rows may be left out."""
    return bool(_TOTAL.fullmatch(key(label)))


def hints_at_total(label: str) -> bool:
    """Berlin insgesamt is a total beside its districts, but a part beside Brandenburg."""
    words = re.findall(r"[^\W_]+", label.casefold())
    return key(label) == "t" or any(
        is_total(word) or _SHORT_TOTAL.fullmatch(word) for word in (key(label), *words)
    )
