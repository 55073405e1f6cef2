"""The German words of the epidemic document."""

import numpy as np
import pandas as pd

from sterbefall.epidemiology import results
from sterbefall.epidemiology.model.assumptions import STRICTEST, Scenario
from sterbefall.epidemiology.model.observations import ALL_AGES, TOTAL
from sterbefall.epidemiology.model.projection import QUANTITIES, Projection
from sterbefall.notes import Note
from sterbefall.publication.german import formats

_NAMES = {
    "base": "Unverändert",
    "eased": "Gelockert",
    "lifted": "Aufgehoben",
    "tightened": "Verschärft",
    "lockdown": "Lockdown",
    "strictest_state": "Wie im strengsten Land",
}
_FORKS = {
    "symptomatic": "Symptome nach Infektion",
    "hospital": "Krankenhaus bei Symptomen",
    "icu": "Intensivstation im Krankenhaus",
    "fatality": "Tod bei Symptomen, an allen Orten",
    "death_in_icu": "Tod auf der Intensivstation",
    "death_on_ward": "Tod auf der Normalstation",
    "death_at_home": "Tod bei Symptomen ohne Krankenhaus",
}
_STAGES = {
    "susceptible": "Empfänglich",
    "exposed": "Angesteckt",
    "presymptomatic": "Vor den\nSymptomen",
    "asymptomatic": "Ohne\nSymptome",
    "before_hospital": "Erste\nSymptome",
    "symptomatic": "Zu Hause",
    "before_icu": "Aufnahme",
    "hospital": "Normalstation",
    "icu": "Intensivstation",
    "immune": "Immun",
    "dead": "Gestorben",
}
_QUANTITIES = {
    "cases": "Fälle",
    "hospital_beds": "Betten",
    "icu_beds": "Intensivbetten",
    "deaths": "Todesfälle",
}
_SERIES = {
    "ages": "Altersgruppen",
    "hospital": "Krankenhausaufnahmen",
    "icu": "Intensivbetten",
    "deaths": "Todesfälle",
}
# The notes that a reader should know of. The others concern whoever prepares the files.
_NOTICES = {
    "cases_end_early": "Die Fallzahlen enden am {date}; alle späteren Tage sind fortgeschrieben.",
    "missing_days": "Für einzelne Tage fehlen Fallzahlen, zuletzt für den {date}. Sie sind durch die "
    "Werte der Vorwoche ersetzt.",
    "negative_cases": "Negative Korrekturmeldungen sind mit den Fällen der vorangegangenen Tage verrechnet.",
    "silent_regions": "Für Regionen ohne Fälle in den letzten drei Wochen (Anzahl: {count}) erwartet das "
    "Modell keine neuen, weil es Einschleppungen nicht abbildet.",
    "population_exhausted": "In einzelnen Regionen (Anzahl: {count}) überstiegen die errechneten "
    "Infektionen die empfängliche Bevölkerung und wurden gekappt.",
    "assumed_level": "Für {quantities} liegt keine Datenreihe vor. Diese Werte beruhen allein auf "
    "angenommenen Anteilen und geben allenfalls eine Größenordnung an.",
    "deaths_by_case": "Die Sterblichkeit ist aus Fällen geschätzt, die mindestens {days} Tage zurückliegen, "
    "und kann sich seither geändert haben.",
    "probability_cut": "Die Datenreihen passen nicht zueinander; Betten oder Todesfälle sind zu niedrig.",
    "series_stale": "Die Reihe der {series} endet am {date} und ist möglicherweise überholt.",
    "series_unused": "Die Reihe der {series} hat keine verwendbaren Werte und ist nicht berücksichtigt.",
}


def rough(value: float) -> str:
    """Three significant digits: more would claim a precision that no scenario has."""
    return formats.number(float(f"{value:.3g}"))


def scenario_name(scenario: Scenario) -> str:
    return _NAMES.get(scenario.name, scenario.name)


def _facts(note: Note) -> dict[str, object]:
    facts = dict(note.facts)
    if "date" in facts:
        facts["date"] = formats.date(str(facts["date"]))
    if isinstance(quantities := facts.get("quantities"), list):
        facts["quantities"] = formats.listing(_QUANTITIES[quantity] for quantity in quantities)
    if "series" in facts:
        facts["series"] = _SERIES[str(facts["series"])]
    return facts


def texts(projection: Projection) -> dict[str, str | list[str]]:
    fit = projection.fit
    country, rule = fit.outlook.country, fit.settings.reproduction
    return {
        "headline": _headline(projection),
        "last-week": f"{formats.date(projection.days[-8])} bis {formats.date(projection.days[-2])}",
        "r": formats.number(np.exp(country.log_r[-1]), 2),
        "r-date": formats.date(fit.days[len(country.log_r) - 1]),
        "distance": formats.counted(rule.distance, "einem Tag", "Tagen"),
        "case-delay": formats.counted(fit.settings.reporting.case_delay, "einen Tag", "Tage"),
        "under-reporting": formats.number(fit.factor[fit.cases.shape[1] - 1], 1),
        "index": formats.number(results.history_table(fit)["measures"].iloc[-1], 2),
        "effect": formats.percent(np.expm1(country.model.effect / 10)),
        "regions": formats.counted(len(fit.past), "eine Region", "Regionen"),
        "scenarios": [
            f"{scenario_name(scenario)}: {_assumption(projection, position)}"
            for position, scenario in enumerate(fit.settings.scenarios)
        ],
    }


def _headline(projection: Projection) -> str:
    estimate, lower, upper = map(rough, results.weekly(projection)[:, 0, QUANTITIES.index("cases"), -1])
    return (
        f"Bleiben die Maßnahmen unverändert, ergibt das Modell für die Woche ab dem "
        f"{formats.date(projection.days[-8])} rund {estimate} gemeldete Fälle; das Band reicht von "
        f"{lower} bis {upper}. In den letzten sieben Tagen mit Daten waren es "
        f"{formats.number(projection.fit.cases[:, -7:].sum())}."
    )


def _assumption(projection: Projection, position: int) -> str:
    fit = projection.fit
    scenario = fit.settings.scenarios[position]
    if position == 0:
        return "Der Index bleibt auf seinem letzten Wert (Basisszenario)."
    if scenario.like is not None:
        state = "des strengsten Landes" if scenario.like == STRICTEST else f"von {scenario.like}"
        change = f"gilt überall der Index {state}"
    elif scenario.index is not None:
        change = f"beträgt der Index überall {formats.number(scenario.index, 2)}"
    else:
        verb = "steigt" if scenario.change > 0 else "sinkt"
        change = f"{verb} der Index um {formats.number(abs(scenario.change), 2)}"
    same = " Das ändert im gezeigten Zeitraum nichts." * bool(np.allclose(fit.index[position], fit.index[0]))
    return f"Ab dem {formats.date(fit.as_of if scenario.start is None else scenario.start)} {change}.{same}"


def _branching(parameters: pd.DataFrame) -> pd.DataFrame:
    rows = parameters[parameters["parameter"].isin(_FORKS)]
    cells = {
        "Übergang": rows["parameter"].map(_FORKS),
        "Herkunft": np.where(rows["source"] == results.ESTIMATED, "geschätzt", "angenommen"),
        "Altersgruppe": rows["age_group"].replace(ALL_AGES, "alle"),
        "Anteil": [formats.percent(share, 1) for share in rows["value"]],
    }
    return pd.DataFrame(cells)


def _stage(stage: str, days: int | None) -> str:
    return _STAGES[stage] + ("" if days is None else f"\n{days} Tag{'e' * (days != 1)}")


def _highest_r(rows: pd.DataFrame) -> dict[str, list[str]]:
    r = rows[["r", "lower", "upper"]].map(lambda value: formats.number(value, 2)).to_numpy()
    return {
        "Region": list(rows["region"]),
        "Land": list(rows["state"].replace(TOTAL, "–")),
        "R": ["{} ({}–{})".format(*values) for values in r],
        "Fälle in 7 Tagen": list(map(formats.number, rows["cases"])),
        "je 100.000 Personen": list(map(formats.number, rows["incidence"])),
    }


PHRASES = {
    "texts": texts,
    "notices": lambda notes: [_NOTICES[n.kind].format(**_facts(n)) for n in notes if n.kind in _NOTICES],
    "name": scenario_name,
    "branching": _branching,
    "bounded": lambda values: "{} ({}–{})".format(*map(rough, values)),
    "title": "Ausblick auf die Epidemie",
    "subtitle": lambda day: f"Szenarien bis zum {formats.date(day)}",
    **_QUANTITIES,
    "marked": lambda name, quantity, projection: name + " (angenommen)" * (quantity in projection.assumed),
    "stage": _stage,
    "highest-r": _highest_r,
    "stages-alt": "Flussdiagramm der Stadien von der Ansteckung bis zur Immunität oder zum Tod.",
    **{"hospital_beds-panel": "Betten", "icu_beds-panel": "Intensivbetten"},
    "deaths-panel": "Todesfälle in 7 Tagen",
    **{"scenario": "Szenario", "base": "Basisszenario", "band": f"90{formats.NBSP}%-Band"},
    **{"r": "Reproduktionszahl R", "measured": "Aus Fällen berechnet", "reported": "Gemeldet"},
    **{"r-map": "R am Datenstand", "cases-map": "Fälle je 100.000 Personen"},
    "r-alt": "Liniendiagramm der Reproduktionszahl, am rechten Rand mit einem Band fortgeschrieben.",
    "scenarios-alt": "Je Szenario ein Liniendiagramm der Fälle in sieben Tagen mit seinem Band.",
    "care-alt": "Liniendiagramme der Betten, Intensivbetten und Todesfälle mit einer Linie je Szenario.",
    "map-alt": "Zwei Karten mit einem Punkt je Region, gefärbt nach Reproduktionszahl und Fällen je Person.",
}
