"""The words and signs of official tables, for every reader. Weeks and months are in `date_forms`."""

import re
from collections.abc import Sequence

from sterbefall.files.columns.coded_column import MISSING
from sterbefall.files.table.header import key

TRUE = frozenset({"true", "wahr", "1", "yes", "ja", "t"})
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
# By the code of a country: its names after `key`, and the codes of its states.
_COUNTRIES = {
    "DE": ("deutschland|germany|brd|deu", "BW|BY|BE|BB|HB|HH|HE|MV|NI|NW|RP|SL|SN|ST|SH|TH"),
    "AT": ("oesterreich|austria|aut", ""),
    "CH": (
        "schweiz|switzerland|suisse|svizzera|che",
        "AG|AI|AR|BE|BL|BS|FR|GE|GL|GR|JU|LU|NE|NW|OW|SG|SH|SO|SZ|TG|TI|UR|VD|VS|ZG|ZH",
    ),
}

_TOTAL = re.compile(
    r"(alter|geschlecht)?insgesamt\d?|gesamt(ergebnis|summe)?|(zwischen)?summe|zusammen|(grand|sub)?totals?|sum"
    r"|alle?(ages|altersgruppen)?|both(sexes)?|beide"
)
_SHORT_TOTAL = re.compile(
    r"ins(g|ges)?|ges|zus|tot|(teil)?ergebnis|overall|totale|totaal|totalt|tous|todos|ensemble"
    r"|bund(esweit|esgebiet)?|landesweit|nation(al|wide)"
)
SEX = re.compile(
    r"maennlich|weiblich|maenner|frauen|males?|females?|men|women|divers|[mfw]"
    r"|hommes|femmes|hombres|mujeres|mannen|vrouwen|maschi|femmine"
)
BOTH_SEXES = re.compile(
    rf"b|i|personen|persons|people|beidegeschlechter|ambossexos|({SEX.pattern})(und|and|u)?({SEX.pattern})"
)
NOT_STATED = re.compile(r"|unbekannt|alterunbekannt|ohneangabe|keineangabe|ka|unknown|unk|na")
# In a header, after `key`.
PLACE = re.compile(
    r"^(?!.*(birth|geburt|origin|herkunft|ausland|ethnic)).*(region|location|land|state|gebiet|kreis|bezirk"
    r"|county|country|district|area|[ck]anton|provin|gemeinde|municip|stadt|city|nuts|geo|jurisdiction"
    r"|standesamt|office|d.?part.?ment|^ort|^ags)"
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


def lying_in(country: str, places: Sequence[str]) -> list[bool]:
    """Marks the places that are part of a country, such as Bayern, DE-BY or DE2. Any other name has none.

    A bare code such as BE counts only if all places have one, since it may stand for another country.
    """
    code = next((code for code, known in _COUNTRIES.items() if re.fullmatch(known[0], key(country))), country)
    if not re.fullmatch("[A-Z]{2}", code):
        return []
    names, codes = _COUNTRIES.get(code, ("", ""))
    states = {state for name in STATES if re.fullmatch(names, key(name)) for state in STATES[name]}
    if len(places) > 2 and set(places) - {country, ""} <= set(codes.split("|")):
        states |= set(places) - {country, ""}
    return [place in states or bool(re.match(rf"{code}[-_\d]", place)) for place in places]
