"""A column of names. Spellings that differ only in case, spaces or Unicode form are one name."""

import unicodedata
from collections import Counter, defaultdict

import numpy as np

from sterbefall.files.columns.coded_column import MISSING, Cells, Parsed, clean
from sterbefall.files.columns.vocabulary import EXCEL_ERROR
from sterbefall.notes import Note


def parse_labels(cells: Cells, name: str) -> Parsed:
    keys = [_key(text) for text in cells.texts]
    spellings: dict[str, Counter[str]] = defaultdict(Counter)
    for key, text, weight in zip(keys, cells.texts, cells.weights().tolist(), strict=True):
        if key and weight:
            spellings[key][text] += weight
    chosen = {key: _usual(counts) for key, counts in spellings.items()}
    labels = sorted(chosen.values())
    positions = {label: position for position, label in enumerate(labels)}
    values = np.array([positions[chosen[key]] if key in chosen else np.nan for key in keys], dtype=float)
    merged = {chosen[key]: list(counts) for key, counts in spellings.items() if len(counts) > 1}
    examples = [f"{label} ({', '.join(map(repr, sorted(merged[label])[:4]))})" for label in sorted(merged)]
    facts = {"count": len(merged), "column": name, "examples": examples}
    return Parsed(values, "text", tuple(labels), (Note("merged-districts", facts),) if merged else ())


def _key(text: str) -> str:
    text = clean(text)
    if text in MISSING - {"NA"} or EXCEL_ERROR.fullmatch(text):  # NA is a real code, of Namibia and of Naples
        return ""
    folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", text).casefold())
    return "".join(sign for sign in folded if not sign.isspace() and unicodedata.category(sign) != "Cf")


def _usual(spellings: Counter[str]) -> str:
    """The most frequent one; on a tie, one in mixed case."""
    tidy: Counter[str] = Counter()
    for text, weight in spellings.items():
        tidy[unicodedata.normalize("NFC", " ".join(clean(text).split()))] += weight
    return min(tidy, key=lambda text: (-tidy[text], text.isupper() or text.islower(), text))
