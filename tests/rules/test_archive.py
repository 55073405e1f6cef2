"""The rules of a project's archive: what follows from past editions, how they are read, and the cache."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sterbefall.edition import archive, record
from sterbefall.edition.archive import Entry
from sterbefall.edition.excess import Excess
from sterbefall.edition.masking import mask
from sterbefall.errors import InputError
from sterbefall.nowcasting.cache import Cache
from sterbefall.project import cache, site
from sterbefall.project.settings import read_project
from tests.rules.builders import LAST, TUESDAY, date, deliveries, edition, groups, kinds

SETTLED_AFTER = 10


def published(weeks_ago, figures=(90, 100, 110), corrected_by=None, **options):
    """An entry whose newest week has the interval of `figures`."""
    past = edition(estimates={0: figures}, as_of=TUESDAY - 7 * weeks_ago)
    return Entry(date(past.as_of), replace(past, options={**past.options, **options}), (), corrected_by)


@pytest.fixture(scope="module")
def eight():
    """Just enough editions to judge. The newest week of each has settled, at 100 deaths."""
    return [published(weeks_ago) for weeks_ago in range(20, 28)]


def judged(entries, today=None):
    """How many intervals of the newest week were judged, and how many held."""
    table = archive.coverage(today or edition(), entries, SETTLED_AFTER)
    return None if table.empty else tuple(table.set_index("lag").loc[0, ["n", "held"]])


def project_with(folder, editions, mask_below=3):
    """`editions` are by the name of their folder."""
    rows = [(date(died), date(reported), count) for died, reported, count, _ in deliveries(20)]
    pd.DataFrame(rows, columns=["death_date", "report_date", "count"]).to_csv(
        folder / "export.csv", index=False
    )
    settings = f'[groups]\nmask_below = {mask_below}\n[output]\nengine = "embedded"\n'
    (folder / "sterbefall.toml").write_text(f'version = 1\n[data]\nregister = "export.csv"\n{settings}')
    for name, one in editions.items():
        (folder / "site" / name).mkdir(parents=True)
        (folder / "site" / name / record.FILE_NAME).write_text(record.to_json(one), "utf-8")
    return read_project(folder)


def test_coverage_needs_eight_intervals_of_the_newest_week(eight):
    assert judged(eight[:7]) is None
    assert judged(eight) == (8, 8)


def test_older_lags_are_not_judged_before_the_newest(eight):
    assert judged([*eight[:7], published(9)]) is None


@pytest.mark.parametrize(("weeks_ago", "expected"), [(9, (8, 8)), (10, (9, 9))])
def test_only_settled_weeks_judge_an_interval(eight, weeks_ago, expected):
    assert judged([*eight, published(weeks_ago)]) == expected


@pytest.mark.parametrize(
    ("figures", "held"),
    [((100, 105, 110), 9), ((100.1, 105, 110), 8), ((90, 95, 100), 9), ((90, 95, 99.9), 8)],
)
def test_an_interval_holds_its_bounds(eight, figures, held):
    assert judged([*eight, published(15, figures)]) == (9, held)


@pytest.mark.parametrize(
    "difference",
    [{"corrected_by": "its-correction"}, {"level": 0.9}, {"max_delay": 51}, {"figures": (np.nan, 100, 110)}],
    ids=["corrected", "another level", "another longest delay", "a masked bound"],
)
def test_only_standing_intervals_of_the_same_kind_are_judged(eight, difference):
    assert judged([*eight, published(15, **difference)]) == (8, 8)


def test_a_masked_count_judges_no_interval(eight):
    assert judged([*eight, published(15)], mask(edition({15: 2}))) == (8, 8)


def test_revisions_compare_each_week_with_itself():
    last = edition({0: 40}, {0: (80, 90, 120)}, as_of=TUESDAY - 7)
    table = archive.revisions(edition({1: 70}, {1: (95, 98, 105)}), last).table
    columns = [
        "previous_reported",
        "previous_lower",
        "previous_estimate",
        "previous_upper",
        "reported",
        "estimate",
    ]
    assert table[columns].iloc[-1].tolist() == [40, 80, 90, 120, 70, 98]
    assert table["estimate"].isna().tolist() == [True] + [False] * 10


@pytest.mark.parametrize(
    ("difference", "is_same"),
    [
        ({"package_version": "9"}, True),
        ({"estimates": {0: (100, 100, 100.01)}}, False),
        ({"counts": {10: 101}, "estimates": {10: (100, 100, 100)}}, False),
        ({"groups": groups({"A": 40, "B": 60})}, False),
    ],
)
def test_any_other_figure_makes_another_edition(difference, is_same):
    assert archive.has_same_figures(edition(**difference), edition()) == is_same


@pytest.mark.parametrize(
    ("below", "count", "is_masked"), [(3, 2, True), (3, 3, False), (10, 9, True), (10, 10, False)]
)
def test_an_unmasked_record_is_masked_on_reading(tmp_path, below, count, is_masked):
    project = project_with(tmp_path, {date(TUESDAY): edition({0: count}, mask_below=None)}, below)
    entries = site.read_entries(project)
    assert np.isnan(entries[0].edition.reported[LAST]) == is_masked
    assert archive.figures(entries)["reported"].isna().tolist() == [False] * 10 + [is_masked]


def test_a_record_is_masked_anew_once_the_threshold_has_risen(tmp_path):
    project = project_with(tmp_path, {date(TUESDAY): mask(edition({0: 6}), 3)}, mask_below=10)
    assert np.isnan(site.read_entries(project)[0].edition.reported[LAST])


def with_band(years=(2015, 2016), history=None, **band):
    excess = Excess(pd.DataFrame(), pd.DataFrame(), {2020: years}, {"method": "robust", **band}, history)
    return {"excess": excess}


@pytest.mark.parametrize(
    ("difference", "said"),
    [
        ({}, []),
        ({"method": "another"}, ["changed-method"]),
        ({"package_version": "9"}, ["changed-version"]),
        (with_band(method="vienna"), ["changed-baseline"]),
        (with_band(population=True), ["changed-baseline"]),
        (with_band(years=(2016, 2017)), ["changed-baseline"]),
        (with_band(history={"name": "h.csv"}), ["changed-baseline"]),
        ({"mask_below": 10}, []),
    ],
)
def test_an_edition_says_how_it_was_made_otherwise_than_the_last(difference, said):
    assert kinds(archive.change_notes(edition(**with_band() | difference), edition(**with_band()))) == said


def test_the_newest_correction_replaces_all_before_it(tmp_path):
    names = [date(TUESDAY), *(f"{date(TUESDAY)}-correction-{number}" for number in (9, 10))]
    editions = {date(TUESDAY + 7): edition(as_of=TUESDAY + 7), **dict.fromkeys(names, edition())}
    entries = site.read_entries(project_with(tmp_path, editions))
    assert [entry.folder for entry in entries] == [*names, date(TUESDAY + 7)]
    assert [entry.corrected_by for entry in entries] == [names[2], names[2], None, None]


def test_a_folder_must_bear_the_date_of_its_edition(tmp_path):
    with pytest.raises(InputError, match=date(TUESDAY)):
        site.read_entries(project_with(tmp_path, {date(TUESDAY + 1): edition()}))


@pytest.fixture
def saved(tmp_path, monkeypatch):
    """A cache that was written by a package of one module."""
    (tmp_path / "nowcasting").mkdir()
    (tmp_path / "nowcasting" / "estimator.py").write_text("WINDOW = 1")
    monkeypatch.setattr(cache, "_PACKAGE", tmp_path)
    cache.save(Cache(used={"one": b"first\nentry", "other": b"second"}), tmp_path / "cache")
    return tmp_path / "cache"


def test_the_cache_serves_the_same_code(saved):
    assert cache.load(saved).earlier == {"one": b"first\nentry", "other": b"second"}


def test_the_cache_is_void_after_a_change_of_code(saved):
    (saved.parent / "nowcasting" / "estimator.py").write_text("WINDOW = 2")
    assert cache.load(saved).earlier == {}


@pytest.mark.parametrize("library", ["numpy", "scipy", "pandas", "numba", "holidays", "scikit-learn"])
def test_the_cache_is_void_after_an_upgrade_of_a_library(saved, monkeypatch, library):
    installed = saved.parent / "libraries" / f"{library.replace('-', '_')}-999.dist-info"
    installed.mkdir(parents=True)
    (installed / "METADATA").write_text(f"Name: {library}\nVersion: 999\n")
    assert cache.load(saved).earlier
    monkeypatch.syspath_prepend(installed.parent)
    assert cache.load(saved).earlier == {}


def test_the_cache_is_void_after_a_change_of_one_byte(saved):
    saved.write_bytes(saved.read_bytes().replace(b"second", b"Second"))
    assert cache.load(saved).earlier == {}


def test_the_cache_works_without_an_optional_library(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_LIBRARIES", ("numpy", "a-library-that-is-not-installed"))
    cache.save(Cache(used={"one": b"entry"}), tmp_path / "cache")
    assert cache.load(tmp_path / "cache").earlier == {"one": b"entry"}
