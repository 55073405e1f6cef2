"""--help is enough for daily use."""

import re
import shlex

import pytest
import typer

from sterbefall.api.options import HEADINGS, options_of
from sterbefall.cli.app import COMMANDS, app
from sterbefall.cli.commands import function_of
from sterbefall.nowcasting.methods import METHODS


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_every_flag_and_no_python_type(command, name):
    text = command(name, "--help")[1]
    group = typer.main.get_command(app)
    flags = {one.opts[0] for one in group.get_command(None, name).params if one.param_type_name == "option"}
    assert set(re.findall(r"^  (--[\w-]+)", text, re.M)) == flags
    assert not re.search(r"[<{]|\b(str|int|float|None|True|False)\b", text)


@pytest.mark.parametrize("name", COMMANDS)
def test_help_ends_with_an_example_that_the_command_accepts(command, name):
    heading, example = command(name, "--help")[1].splitlines()[-2:]
    assert (heading, example.split()[:2]) == ("Example:", ["sterbefall", name])
    typer.main.get_command(app).get_command(None, name).make_context(name, shlex.split(example)[2:])


@pytest.mark.parametrize("name", ["nowcast", "backtest", "report"])
def test_help_lists_the_methods_and_has_the_reading_options_last(command, name):
    *_, reading, _ = sections = command(name, "--help")[1].split("\n\n")
    (method,) = [section for section in sections if section.startswith("Method:")]
    assert set(re.findall(r"[\w-]+", method)) >= set(METHODS)
    assert reading.startswith("Reading")
    assert "--encoding" in reading


def test_each_name_under_a_heading_is_an_option_and_stands_once():
    named = " ".join(HEADINGS.values()).split()
    assert len(named) == len(set(named))
    assert set(named) <= {option.name for name in COMMANDS for option in options_of(function_of(name))}
