"""The options are declared once, and every command and the project file follow that declaration."""

import inspect

import pytest

import sterbefall as sf
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.project.settings import read_project


@pytest.mark.parametrize("name", ["nowcast", "backtest", "report", "check"])
def test_a_declared_option_is_in_the_signature_the_help_and_the_flags(name, command):
    function = getattr(sf, name)
    assert inspect.signature(function).parameters["partial_week"].default is False
    assert "partial_week: Also use the unfinished week" in function.__doc__
    assert "--partial-week" in command(name, "--help")[1]


@pytest.mark.parametrize(
    ("name", "keywords", "message"),
    [
        ("nowcast", {"max_dealy": 5}, "no option 'max_dealy'. Did you mean 'max_delay'"),
        ("backtest", {"parameters": "p.json"}, "no option 'parameters'"),
        ("report", {"per": "day"}, "no option 'per'"),
        ("report", {"mask_below": 1}, "no option 'mask_below'"),
        ("check", {"level": 0.9}, "no option 'level'"),
        ("tune", {"window": 4, "offset": 10}, "no option 'window'"),
        ("init", {"seed": 2}, "no option 'seed'"),
    ],
)
def test_a_command_refuses_an_option_that_it_does_not_have(name, keywords, message, tmp_path):
    with pytest.raises(sf.InputError, match=message):
        getattr(sf, name)(tmp_path / "absent", **keywords)


def project_with(folder, line):
    (folder / "sterbefall.toml").write_text(f'version = 1\n[data]\nregister = "r.csv"\n[nowcast]\n{line}\n')
    return read_project(folder)


def test_the_project_file_fills_the_same_options(tmp_path):
    options = project_with(tmp_path, 'seed = 7\nlevel = 0.9\nholidays = "DE"\npartial_week = true').options
    assert (options.nowcast.seed, options.nowcast.level) == (7, 0.9)
    assert (options.nowcast.holidays, options.nowcast.partial_week) == ("DE", True)
    assert options.nowcast.max_delay == NowcastOptions.max_delay


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("lags = 1.5", "must be a whole number"),
        ('level = "high"', "must be a number"),
        ("partial_week = 1", "must be true or false"),
        ("holidays = 1", "must be text"),
        ('per = "day"', "unknown key 'per'"),
    ],
)
def test_the_project_file_checks_a_key_by_its_declared_type(tmp_path, line, message):
    with pytest.raises(sf.InputError, match=message):
        project_with(tmp_path, line)
