"""Each option that a message names works on that file, and no file ends any command in a traceback."""

import ast
import contextlib
import re
import shlex
import warnings
from pathlib import Path
from string import Formatter

import numpy as np
import pandas as pd
import pytest

import sterbefall as sf
from sterbefall.files.covariates import read_covariates
from sterbefall.files.official.deaths import read_deaths, read_history
from sterbefall.files.official.population import read_population, split_options
from sterbefall.files.register.reader import read_register
from sterbefall.files.table.typed import Column, read_table
from sterbefall.notes.wording import ENTRIES
from sterbefall.smoothing.inputs import read_series
from tests.files import test_meanings as meanings
from tests.files import test_published as published
from tests.files.saving import HEADER, as_text, save_workbook, simulate, summed
from tests.files.test_look_alikes import by_delay

ROWS = simulate(per_week=60)
SUMS = summed(ROWS)
NAMED = [(*row[:2], "Köln", 1) for row in ROWS]
WEEKS = [(*week, n) for week, n in zip(published.CALENDAR, published.TOTAL, strict=True)]
WEEK_HEADER = ["year", "week", "deaths"]
TWO_REGIONS = [
    [*WEEK_HEADER, "region"],
    *((*row, region) for row in WEEKS for region in ("Berlin", "Deutschland")),
]
SNAPSHOTS = meanings.snapshots().stack().dropna().rename("count").reset_index()
PEOPLE = [["year", "region", "population"], [2020, "Berlin", 9], [2020, "Bremen", 5]]


def register(path, **options):
    return read_register(path, **options).notes


def deaths(path, **options):
    return read_deaths(path, **options)[1]


def history(path, history_region=None):
    return read_history(path, 20_000, history_region).notes


def indicator(path):
    return read_covariates(None, path).notes


def population(*regions):
    return lambda path, region=None, **options: read_population(
        path, [region] if region else regions, **split_options(options)[1]
    )[1]


def series(path, value=None, **options):
    return read_series(path, None, value, **options)[1]


def table(path, **options):
    return read_table(path, [Column("count", "integer")], **options).notes


def dated(form):
    return [HEADER, *((f"{d:{form}}", f"{r:{form}}", p, n) for d, r, p, n in ROWS if max(d.day, r.day) < 13)]


def with_column(name, value, rows=ROWS):
    return [[*HEADER[:3], name], *((*row[:3], value(i, row)) for i, row in enumerate(rows))]


def in_utc(time):
    return [HEADER, *((f"{d}T{time}Z", f"{r}T{time}Z", p, n) for d, r, p, n in ROWS)]


# A reader, its input (a grid, bytes, a data frame, sheets, or a tuple of these), and the options to follow.
CASES = [
    (register, as_text([HEADER, *NAMED]).encode("cp850"), "--encoding cp850"),
    (register, as_text([HEADER, *NAMED]).replace("Köln", "Łódź").encode("cp1250"), "--encoding cp1250"),
    (lambda path, encoding="ascii": register(path, encoding=encoding), [HEADER, *NAMED], "--encoding utf-8"),
    (lambda path, sheet="b": register(path, sheet=sheet), {"a": [HEADER, *ROWS]}, "--sheet a"),
    (table, {"a": [["count"], [1]], "b": [["count"], [2]]}, "--sheet '*'"),
    (register, [HEADER, *ROWS, ["?", "?", "01", 1]], "--skip-bad-rows"),
    (register, [[*HEADER, "EF1"], *(("-", *row[1:], row[0]) for row in ROWS)], "--column death_date=EF1"),
    (register, with_column("count", lambda i, _: f"{i % 3 + 1}.000"), "--decimal point"),
    (register, dated("%d/%m/%Y"), "--date-order dmy"),
    (register, meanings.day_numbers("1960-01-01"), "--date-origin 1960"),
    (register, in_utc("23:00:00"), "--timezone UTC"),
    (register, in_utc("23:30:00"), "--timezone Europe/Berlin"),
    (register, [["EF1", *HEADER[1:]], *ROWS], "--column death_date=EF1"),
    (register, [[*HEADER, "count"], *((*row, 2) for row in ROWS)], "--column 'count=#4'"),
    (register, meanings.in_weeks(report_year="MJ"), "--column report_year=MJ"),
    (
        register,
        meanings.WEEKLY.assign(death_date=lambda t: t["death_date"] - meanings.DAY),
        "--week-dated first",
    ),
    (register, meanings.with_unlisted("Berlin", 30), "--totals keep"),
    (
        register,
        [HEADER, *((*row[:2], "a" if i % 9 else "ALL", 1) for i, row in enumerate(ROWS))],
        "--totals keep",
    ),
    (register, [[*HEADER, "count_late"], *((*row, 2) for row in SUMS)], "--column 'count=count'"),
    (
        register,
        pd.concat([SNAPSHOTS, SNAPSHOTS.assign(count=1)]).rename(columns={"report_date": "as_of"}),
        "--repeated keep",
    ),
    (register, {"a": [HEADER, *ROWS], "b": [["x", "y"], *(row[:2] for row in ROWS)]}, "--sheet a"),
    (
        deaths,
        [["date", "deaths"], *((day + pd.Timedelta(days=2), 9) for day in published.MONDAYS)],
        "--week-dated iso",
    ),
    (register, with_column("EF4", lambda _, row: row[3], SUMS), "--column 'count=EF4'"),
    (register, with_column("n", lambda i, _: i), "--column count="),
    (register, (with_column("Menge", lambda *_: 2, ROWS[:9]), [HEADER, *ROWS[9:]]), "--column 'count=Menge'"),
    (
        register,
        with_column("EF4", lambda _, row: row[3], summed(simulate(per_week=90, districts=range(200)))),
        "--column 'count=EF4'",
    ),
    (register, [HEADER, *((*ROWS[i % 99][:2], i, 1) for i in range(5001))], "--column district="),
    (
        register,
        [[*HEADER[:2], "Standesamt", "Bezirk"], *((*row[:3], "a") for row in ROWS)],
        "--column district=Bezirk",
    ),
    (
        register,
        (SNAPSHOTS[:66], SNAPSHOTS[66:].rename(columns={"report_date": "as_of"})),
        "--layout snapshots",
    ),
    (register, SNAPSHOTS, "--layout snapshots"),
    (register, by_delay((15, 75, 210)), "--layout reports"),
    (register, meanings.WEEKLY.rename(columns={"report_date": "as_of"}), "--layout reports"),
    (register, meanings.corrected(), "--repeated keep"),
    (
        register,
        [["death_date", "Stand", "EF2"], *((d, "2021-02-01", r) for d, r, *_ in ROWS)],
        "--column report_date=EF2",
    ),
    (register, ([HEADER, *ROWS], [HEADER, *ROWS]), "--repeated keep"),
    (register, [HEADER, *SUMS, *SUMS], "--repeated drop"),
    (register, ([HEADER, *ROWS[1:]], [HEADER, *ROWS[:-1], (*ROWS[0][:3], 3)]), "--repeated drop"),
    (deaths, [["J", "W", "deaths"], *WEEKS], "--column iso_year=J --column iso_week=W"),
    (deaths, [["year", "W", "deaths"], *WEEKS], "--column iso_week=W"),
    (deaths, [["year", "week", "EF3"], *WEEKS], "--column deaths=EF3"),
    (
        deaths,
        [[*WEEK_HEADER, "K"], *((*row, age) for row in WEEKS for age in ("0-64", "65+"))],
        "--column age=K",
    ),
    (deaths, published.bericht(), "--sheet csv-12613-02"),
    (
        lambda path, **options: deaths(path, region="Berlin", **options),
        [[*HEADER, "Land"], *((*row, "Berlin") for row in simulate(weeks=40))],
        "--column 'district=Land'",
    ),
    (history, TWO_REGIONS, "--history-region Berlin"),
    (population("all"), PEOPLE, "--region Berlin"),
    (population("Berlin", "Bremen"), [["year", "population"], [2020, 9]], "--region Berlin"),
    (population("all"), [["J", "population"], [2020, 9]], "--column population_iso_year=J"),
    (series, [["year", "a", "b"], [2019, 1, 2], [2020, 1, 2]], "--value a"),
    (series, TWO_REGIONS, "--value Berlin"),
    (
        series,
        [[cell if cell != "Deutschland" else "Bremen" for cell in row] for row in TWO_REGIONS],
        "--value Bremen",
    ),
    (lambda path, value="Wien": series(path, value), TWO_REGIONS, "--value Berlin"),
]
# These name an option that was given wrongly, or need a file beyond a limit or of another program.
UNTRIED = (
    "--column names",
    "--by is",
    "Is it the right column",
    "Name the right one, such",
    "give --as-of",
    "(--column",
)


def saved(content, folder, name="t"):
    path = folder / f"{name}.csv"
    if isinstance(content, tuple):
        return [saved(one, folder, str(number)) for number, one in enumerate(content)]
    if isinstance(content, dict):
        return save_workbook(path.with_suffix(".xlsx"), content)
    text = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else content
    text = as_text(text) if isinstance(text, list) else text
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def said(reader, path):
    try:
        return " ".join(note.text for note in reader(path))
    except sf.InputError as error:
        return str(error)


def test_each_option_that_a_message_names_works_on_its_file(tmp_path):
    messages = []
    for reader, content, advice in CASES:
        path, options = saved(content, tmp_path), {}
        messages.append(said(reader, path))
        for flag, *value in map(shlex.split, re.split(r" (?=--)", advice)):
            assert flag in messages[-1], advice
            name = flag[2:].replace("-", "_")
            options[name] = [*options.get(name, []), *value] if name == "column" else next(iter(value), True)
        reader(path, **options)
    files = Path(sf.__file__).parent / "files"
    folders = ("sources", "formats", "columns", "table", "register", "official")
    sources = [source for folder in folders for source in files.glob(f"{folder}/*.py")]
    nodes = (node for source in sources for node in ast.walk(ast.parse(source.read_text("utf-8"))))
    texts = {
        node.value.split("{}")[-1]
        for node in nodes
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    }
    texts |= {part for entry in ENTRIES.values() for part, *_ in Formatter().parse(entry.advice)}
    advising = {
        text for text in texts if re.search("--[a-z]", text) and not any(map(text.__contains__, UNTRIED))
    }
    assert len(advising) > 40
    assert {text for text in advising if not any(text in message for message in messages)} == set()


def test_a_history_or_an_indicator_is_not_told_of_options_that_it_lacks(tmp_path):
    for reader, content, _ in CASES:
        if reader in (register, deaths):
            assert set(re.findall(r"--[a-z-]+", said(indicator, saved(content, tmp_path)))) <= {"--indicator"}
            assert set(re.findall(r"--[a-z-]+", said(history, saved(content, tmp_path)))) <= {
                "--history-region"
            }


def spoiled(text, rng):
    """A sound file with some of its cells, rows or columns changed."""
    delimiter = max(",;\t", key=text.count)
    grid = [line.split(delimiter) for line in text.splitlines()[: rng.choice([3, 20, 70])]]
    junk = [
        "",
        "-",
        "X",
        "0",
        "53",
        "99",
        "2020",
        "1000",
        "2999",
        "Insgesamt",
        "#REF!",
        "week",
        "age",
        "1.5",
        "KW 1",
        "Mai",
        "0-64",
        "31.12.",
        "m",
        "²",
        '"',
        "9" * 30,
    ]
    for _ in range(rng.integers(4)):
        line, place, word = (
            rng.integers(min(len(grid), rng.choice([2, 99]))),
            rng.integers(7),
            rng.choice(junk),
        )
        change = rng.integers(5)
        if change == 0 and len(grid) > 1:
            del grid[line]
        elif change == 1:
            grid = [row[:place] + row[place + 1 :] for row in grid]
        elif change == 2:
            grid = [row if not at else [*row[:place], word, *row[place + 1 :]] for at, row in enumerate(grid)]
        else:
            grid[line][place : place + 1] = [word]
    return "".join(delimiter.join(row[:60]) + "\n" for row in grid)


def sound_files():
    wide = meanings.snapshots()
    frames = [
        meanings.corrected(),
        meanings.in_weeks(),
        meanings.two_divisions(),
        meanings.people(),
        published.cut_at_new_year(0)[1],
    ]
    return [
        *(make() for make in published.TEXTS.values()),
        *(frame.to_csv(index=False) for frame in frames),
        wide.to_csv(),
        wide.set_axis([f"value_{delay}w" for delay in range(wide.shape[1])], axis=1).to_csv(),
        ";31.12.2018;31.12.2019\nunter 65 Jahre;80;81\n65 Jahre und mehr;20;21\n",
        "Jahr,Januar,Februar,März\n2019,1,2,3\n2020,4,5,6\n",
        "a,b\n1,2\n",
    ]


COMMANDS = [
    sf.check,
    lambda path: sf.nowcast(path, by="age"),
    lambda path: sf.expected(path, year=2020),
    sf.trend,
    history,
    indicator,
    population("all"),
]


@pytest.mark.parametrize("seed", range(2))
def test_spoiled_files_give_a_result_or_an_input_error(tmp_path, seed):
    rng = np.random.default_rng(seed)
    for text in sound_files():
        path = saved(spoiled(text, rng), tmp_path)
        for command in COMMANDS:
            with contextlib.suppress(sf.InputError), warnings.catch_warnings():
                warnings.simplefilter("ignore", sf.SterbefallWarning)
                command(path)


@pytest.mark.parametrize(
    "text",
    [
        "a\n",
        "a,b\n1,2\n",
        "a\tb\nx\ty\n",
        "1\n2\n",
        ",\n,\n",
        "# note\n",
        "year,week,deaths\n2016,0,123,-\n,1,262,-\n",
    ],
)
def test_a_file_with_no_known_header_is_refused_by_every_command(tmp_path, text):
    path = saved(text, tmp_path)
    others = [sf.backtest, sf.tune, lambda path: sf.report(path, out=tmp_path / "out")]
    for command in (*COMMANDS, *others):
        with pytest.raises(sf.InputError):
            command(path)
