import datetime as dt
import io
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sterbefall as sf
from sterbefall.nowcasting.run import Nowcaster
from tests.nowcast.registers import monday, simulate

COLUMNS = (
    "as_of,week,iso_week,lag,reported,estimate,lower,upper,method,note,"
    "q0.025,q0.1,q0.25,q0.5,q0.75,q0.9,q0.975"
)
QUICK = {"method": "moving-average", "window": 2, "offset": 10}


@pytest.fixture(scope="module")
def register():
    rows = simulate(weeks=60)
    return rows[rows.report_date < monday(55)]


@pytest.fixture(scope="module")
def path(register, tmp_path_factory):
    path = tmp_path_factory.mktemp("register") / "register.csv"
    register.to_csv(path, index=False)
    return path


@given(
    as_of=st.dates(dt.date(2020, 12, 20), dt.date(2021, 3, 20))
    | st.dates(dt.date(2005, 1, 1), dt.date(2025, 1, 1))
)
def test_weeks_and_counts_equal_the_standard_librarys(as_of):
    rng = np.random.default_rng(as_of.toordinal())
    died = [as_of - dt.timedelta(int(days)) for days in rng.integers(0, 200, 600)]
    reported = [
        day + dt.timedelta(int(days)) for day, days in zip(died, rng.integers(0, 20, 600), strict=True)
    ]
    table = sf.nowcast(
        pd.DataFrame({"death_date": died, "report_date": reported}), as_of=as_of, **QUICK
    ).table
    start = as_of - dt.timedelta(as_of.weekday())
    for row in table.itertuples():
        week = start - dt.timedelta(weeks=row.lag + 1)
        same = [
            a.isocalendar()[:2] == week.isocalendar()[:2] and b < start
            for a, b in zip(died, reported, strict=True)
        ]
        assert (row.week.date(), row.iso_week, row.reported) == (week, f"{week:%G-W%V}", sum(same))


def test_a_file_that_ends_on_a_friday_has_its_last_week_counted(register):
    assert register.report_date.max() == monday(54) + pd.Timedelta(days=4)
    assert set(sf.nowcast(register, **QUICK).table.as_of) == {monday(55)}


def test_a_weekly_release_is_next_due_a_week_later(register):
    wednesdays = register.report_date + pd.offsets.Week(0, weekday=2)
    table = sf.nowcast(register.assign(report_date=wednesdays), **QUICK).table
    assert set(table.as_of) == {wednesdays.max() + pd.Timedelta(weeks=1)}


def test_a_file_cut_by_date_of_death_is_not_estimated_beyond_its_end():
    register = simulate(weeks=40)
    with pytest.warns(sf.SterbefallWarning, match="deaths end on 2018-10-07"):
        assert set(sf.nowcast(register, **QUICK).table.as_of) == {monday(40)}
    with pytest.raises(sf.InputError, match=r"outside the data.*up to 2018-10-08"):
        sf.nowcast(register, as_of=monday(48))


def test_stragglers_before_the_first_report_are_no_history(register):
    with pytest.warns(sf.SterbefallWarning, match="Earlier deaths are not used"):
        cut = sf.nowcast(register[register.report_date >= monday(25)], method="berlin").table
    assert cut.estimate.between(250, 380).all()
    assert (cut.upper - cut.lower).max() < 150


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"as_of": "2010-01-01"}, "outside the data.*first report"),
        ({"as_of": "2024-01-01"}, "outside the data.*newest report"),
        ({"as_of": "01/02/2018"}, "no date"),
        ({"as_of": "2018-02-20"}, "too short.*from 2018-04-02"),
        ({"as_of": "2018-04-20", "method": "berlin"}, "too short.*20 finished weeks"),
        ({"window": 50, "offset": 10}, "too short.*window of 50"),
        ({"window": 10}, "go together"),
        ({"window": 2, "offset": 10}, "needs 3 weeks"),
        ({"method": "auto", "window": 10, "offset": 10}, "has no window"),
        ({"method": "magic"}, "Choose one of auto, berlin"),
        ({"level": 95}, "between 0 and 1"),
        ({"max_delay": 0}, "--max-delay is 0"),
        ({"holidays": "Berlin"}, "DE-BE"),
        ({"holidays": "DE-XY", "method": "berlin"}, "states of DE are.*BE"),
        ({"by": "district", "method": "berlin"}, "needs the method auto"),
        ({"parameters": "absent.json"}, "absent.json"),
    ],
)
def test_bad_options_name_the_cause(register, options, cause):
    with pytest.raises(sf.InputError, match=cause):
        sf.nowcast(register, **options)


def test_a_sum_needs_joint_draws(register):
    with pytest.raises(sf.InputError, match="no joint draws"):
        sf.nowcast(register, **QUICK).total()


def test_the_command_gives_the_functions_numbers_unrounded(cli, path):
    done = cli("nowcast", path, "--method", "berlin", "--out", "-")
    written = pd.read_csv(io.StringIO(done.stdout), converters={"estimate": float})
    assert ",".join(written.columns) == COLUMNS
    assert list(written.estimate) == list(sf.nowcast(path, method="berlin").table.estimate)


def test_people_get_a_table_and_the_notes_apart(cli, path):
    done = cli("nowcast", path, "--as-of", monday(57).date())
    assert done.stdout.strip() == sf.nowcast(path, as_of=monday(57)).summary()
    assert done.stderr.startswith("Note: Missing delivery")


def test_bad_input_exits_with_2_and_no_traceback(cli, path):
    done = cli("nowcast", path, "--as-of", "2030-01-01")
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("Error: The as-of date 2030-01-01 lies outside the data.")


def test_the_plot_shows_the_table(register):
    result = sf.nowcast(register.assign(simulated=True))
    axes = result.plot().axes[0]
    lines = {line.get_label(): list(line.get_ydata()) for line in axes.lines}
    assert lines["estimate"] == list(result.table.estimate)
    assert lines["reported"][-11:] == list(result.table.reported)
    assert "Simulated" in axes.get_title()


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], ["pandas", "numpy"]),
        (["nowcast", "{}"], ["numba", "matplotlib", "statsmodels", "epidemiology"]),
    ],
)
def test_commands_import_only_what_they_need(path, arguments, unwanted):
    command = [sys.executable, "-v", "-m", "sterbefall", *(word.format(path) for word in arguments)]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {
        part
        for line in log.splitlines()
        if line.startswith("import '")
        for part in line.split("'")[1].split(".")
    }
    assert "typer" in imported
    assert imported.isdisjoint(unwanted)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar(cli, path):
    ours, theirs = os.openpty()
    environment = {**os.environ, "TERM": "xterm"}
    done = cli("tune", path, capture_output=False, stdout=subprocess.PIPE, stderr=theirs, env=environment)
    os.write(theirs, b"end")
    shown = os.read(ours, 65536)
    os.close(ours)
    os.close(theirs)
    assert b"Tuning" in shown
    assert "estimator" in done.stdout


@pytest.mark.parametrize(
    "name",
    [
        "acre",
        "berlin_replay",
        "de_hospitalisations",
        "destatis_laender",
        "espirito_santo",
        "para",
        "roraima_2020",
        "us_states",
    ],
)
def test_every_real_register_runs(shared, name):
    table = sf.nowcast(shared / f"data/registers/{name}.csv.gz").table
    assert len(table) == 11
    assert ((table.lower > 0) & (table.lower <= table.estimate) & (table.estimate <= table.upper)).all()
    assert table.upper.max() < 3 * table.estimate.median()


@pytest.mark.parametrize("command", [sf.nowcast, sf.backtest, sf.check])
def test_a_file_that_the_input_folder_links_to_is_not_written_over(register, tmp_path, command):
    real, folder = tmp_path / "real.csv", tmp_path / "deliveries"
    register.to_csv(real, index=False)
    folder.mkdir()
    (folder / "link.csv").symlink_to(real)
    before = real.read_bytes()
    with pytest.raises(sf.InputError, match="is an input"):
        command(folder, out=real)
    assert real.read_bytes() == before


@pytest.mark.parametrize(("mean_delay", "fits"), [(7, 0), (50, 1)])
def test_a_plot_of_groups_fits_only_for_older_incomplete_weeks_and_only_once(monkeypatch, mean_delay, fits):
    deaths = simulate(weeks=50, districts=2, mean_delay=mean_delay, tail=0)
    result = sf.nowcast(deaths, as_of=monday(50), by="district")
    calls, groups = [], Nowcaster.groups
    monkeypatch.setattr(Nowcaster, "groups", lambda *given: calls.append(1) or groups(*given))
    assert [len(result.plot().axes) for _ in range(2)] == [3, 3]
    assert len(calls) == fits
