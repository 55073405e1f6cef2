"""The public surface as lines of text, in the form of each release's surface.txt."""

import inspect
import json
import subprocess
import tomllib
import typing
from pathlib import Path

import numpy as np
import pandas as pd
import typer

import sterbefall as sf
from sterbefall.cli.app import app
from sterbefall.files.example import example_register

AS_OF = "2025-02-18"
R_PACKAGE = Path(sf.__file__).resolve().parents[1] / "r"

_R_LISTING = r"""
folder <- commandArgs(TRUE)
space <- new.env()
for (file in list.files(file.path(folder, "R"), full.names = TRUE)) sys.source(file, space)
directives <- parseNamespaceFile(basename(folder), dirname(folder))
methods <- paste(directives$S3methods[, 1], directives$S3methods[, 2], sep = ".")
for (name in c(directives$exports, methods)) {
  writeLines(paste("r", name))
  arguments <- vapply(formals(space[[name]]), deparse1, "")
  for (i in seq_along(arguments)) {
    line <- paste("r", name, names(arguments)[i])
    writeLines(line)
    if (nzchar(arguments[i])) writeLines(paste(line, "=", arguments[i]))
    if (!"..." %in% names(arguments)[1:i]) writeLines(paste(line, "at", i))
  }
}
"""


def command_line():
    group = typer.main.get_command(app)
    context = typer.Context(group)
    yield from _flags("sterbefall", group)
    for name in group.list_commands(context):
        yield f"command {name}"
        yield from _flags(name, group.get_command(context, name))


def _flags(name, command):
    for parameter in command.params:
        if parameter.param_type_name == "argument":
            lines = [f"command {name} argument"]
        else:
            value = "" if parameter.is_flag else " VALUE"
            lines = [f"command {name} {flag}{value}" for flag in (*parameter.opts, *parameter.secondary_opts)]
        yield from lines
        if parameter.multiple or parameter.nargs == -1:
            yield from (f"{line} repeated" for line in lines)
        if not parameter.required:
            yield from (f"{line} optional" for line in lines)


def python():
    for name in sf.__all__:
        member = getattr(sf, name)
        if inspect.isclass(member):
            yield from (f"python {name} is {base.__name__}" for base in member.__mro__[:-2])
        else:
            yield from _arguments(f"python {name}", member)


def _arguments(line, function):
    yield line
    for position, (name, parameter) in enumerate(inspect.signature(function).parameters.items(), 1):
        if parameter.kind is parameter.VAR_KEYWORD:
            for options in typing.get_args(inspect.get_annotations(function).get(name)):
                yield from (f"{line} {key}" for key in options.__annotations__)
            continue
        yield f"{line} {name}"
        if parameter.default is not parameter.empty:
            yield f"{line} {name} = {parameter.default!r}"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{line} {name} at {position}"


def r():
    command = ["Rscript", "--vanilla", "-", str(R_PACKAGE)]
    done = subprocess.run(command, input=_R_LISTING, capture_output=True, encoding="utf-8", check=True)
    return done.stdout.splitlines()


def result(name, value):
    """The attributes of a result, the columns of its tables and the arguments of its methods."""
    for attribute in dir(value):
        if attribute.startswith("_"):
            continue
        line, member = f"result {name} {attribute}", getattr(value, attribute)
        yield from _arguments(line, member) if inspect.ismethod(member) else [line]
        if isinstance(member, pd.DataFrame):
            yield from (f"{line} column {column}" for column in member.columns)
    if name == "nowcast":
        yield from (f"result nowcast total gives {key}" for key in dict(value.total(weeks=4)))


def hub(kind, folder):
    """The columns of a hub file, and the values by which a hub knows its rows."""
    sf.nowcast(small_register(), as_of=AS_OF, hub=kind, out=folder / "hub.csv")
    table = pd.read_csv(folder / "hub.csv", dtype=str)
    yield from (f"hub {kind} column {column} at {place}" for place, column in enumerate(table, 1))
    for column in ("target", "horizon", "location", "output_type", "output_type_id"):
        yield from (f"hub {kind} {column} {value}" for value in table[column].unique())


def init(folder):
    """What `init` returns, and the entries that it writes for the example."""
    file = sf.init(folder, example=True)
    yield f"init gives {file.relative_to(folder)}"
    for name, table in tomllib.loads(file.read_text("utf-8")).items():
        yield f"init writes {name}"
        yield from (f"init writes {name} {key}" for key in (table if isinstance(table, dict) else ()))


def files(name, paths):
    """The names of written files, the columns of the tables for programs, and the keys of JSON files."""
    for path in paths:
        line = f"file {name} {path.name}"
        yield line
        if path.suffix == ".json":
            yield from (f"{line} key {key}" for key in json.loads(path.read_bytes()))
        elif path.suffix == ".csv" and not path.name.startswith("figure-"):
            yield from (f"{line} column {column}" for column in pd.read_csv(path, nrows=0))


def weekly_deaths():
    """Simulated deaths of the years 2014 to 2024, at the level of `small_register`."""
    mondays = pd.date_range("2013-12-30", "2024-12-23", freq="7D")
    return pd.DataFrame({"date": mondays, "deaths": np.random.default_rng(1).poisson(199, len(mondays))})


def small_register(start="2024-07-22"):
    """Three districts of the simulated example, by default over its last thirty weeks."""
    rows = pd.read_csv(example_register(), dtype={"district": str})
    return rows[(rows["death_date"] >= start) & (rows["district"] <= "03")]


# The results of report, publish and epidemic come from the renders of the old templates.
CALLS = {
    "nowcast": lambda: sf.nowcast(small_register(), as_of=AS_OF, by="district"),
    "nowcast-days": lambda: sf.nowcast(small_register(), as_of=AS_OF, per="day", sum=7),
    "nowcast-sundays": lambda: sf.nowcast(small_register(), as_of=AS_OF, week_start="sunday"),
    "tune": lambda: sf.tune(small_register(), as_of=AS_OF),
    "backtest": lambda: sf.backtest(small_register(), from_="2024-11-19", to="2024-11-26", max_delay=10),
    "check": lambda: sf.check(small_register()),
    "expected": lambda: sf.expected(weekly_deaths(), year=2024),
    "expected-robust": lambda: sf.expected(weekly_deaths(), year=2024, method="robust"),
    "trend": lambda: sf.trend(weekly_deaths(), forecast=2),
}
