"""The words and signs of official tables, for every reader. Weeks and months are in `date_forms`."""

import re

from sterbefall.files.columns.coded_column import MISSING
from sterbefall.files.table.header import key

ZERO = frozenset({"-", "–", "—"})
UNKNOWN = MISSING | {"...", "…", "..", "x", "X", "/", ":"}  # or withheld
EXCEL_ERROR = re.compile(r"#[A-ZÄÖÜ/0_]+[!?]|#N/A|#NV|#{3,}|(Err|Fehler):\d{3}")
# Eurostat writes letters behind a number, such as p for provisional.
FLAGGED = re.compile(r"(:|\d[\d.]*) [bcdefnprsuz]{1,3}")
STATES = {
    "Deutschland": (
        *("Baden-Württemberg", "Bayern", "Berlin", "Brandenburg", "Bremen", "Hamburg", "Hessen"),
        *("Mecklenburg-Vorpommern", "Niedersachsen", "Nordrhein-Westfalen", "Rheinland-Pfalz", "Saarland"),
        *("Sachsen", "Sachsen-Anhalt", "Schleswig-Holstein", "Thüringen"),
    ),
    "Österreich": (
        *("Burgenland", "Kärnten", "Niederösterreich", "Oberösterreich", "Salzburg", "Steiermark"),
        *("Tirol", "Vorarlberg", "Wien"),
    ),
}

_TOTAL = re.compile(
    r"(alter|geschlecht)?insgesamt\d?|gesamt(ergebnis|summe)?|(zwischen)?summe|zusammen|(grand|sub)?totals?|sum"
    r"|alle?(ages|altersgruppen)?|both(sexes)?|beide"
)
_SHORT_TOTAL = re.compile(
    r"ins(g|ges)?|ges|zus|tot|(teil)?ergebnis|overall|bundesweit|totale|totaal|totalt|tous|todos|ensemble"
)
SEX = re.compile(r"maennlich|weiblich|maenner|frauen|males?|females?|men|women|divers|[mfw]")
BOTH_SEXES = re.compile(
    rf"b|i|personen|persons|people|beidegeschlechter|({SEX.pattern})(und|and|u)?({SEX.pattern})"
)
NOT_STATED = re.compile(r"|unbekannt|alterunbekannt|ohneangabe|keineangabe|ka|unknown|unk|na")
# In a header, after `key`.
PLACE = re.compile(
    r"^(?!.*(birth|geburt|origin|herkunft|ausland|ethnic)).*(region|location|land|state|gebiet|kreis|bezirk"
    r"|county|country|district|area|[ck]anton|provin|gemeinde|municip|stadt|city|nuts|geo|jurisdiction"
    r"|standesamt|office|^ort|^ags)"
)


def is_total(label: str) -> bool:
    """By its name. Only the sums can tell whether its rows may be left out."""
    return bool(_TOTAL.fullmatch(key(label)))


def hints_at_total(label: str) -> bool:
    """Berlin insgesamt is a total beside its districts, but a part beside Brandenburg."""
    words = re.findall(r"[^\W_]+", label.casefold())
    return key(label) == "t" or any(
        is_total(word) or _SHORT_TOTAL.fullmatch(word) for word in (key(label), *words)
    )


def lies_in(place: str, country: str) -> bool:
    """Tests by their names or codes whether a place is part of a country: Bayern, DE-BY or DE2."""
    is_coded = re.fullmatch(r"[A-Z]{2}", country) and re.match(rf"{country}[-_\d]", place)
    return bool(is_coded) or place in STATES.get(country, ())
