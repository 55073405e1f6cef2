"""Prints the result of a command, by the function here that has its name, or else by `show`."""

from collections.abc import Mapping
from typing import Any

from sterbefall.cli import terminal
from sterbefall.errors import InputError

Given = Mapping[str, Any]


def show(result: Any, given: Given) -> None:
    """Prints the summary, or says where the table went."""
    terminal.show(result, given.get("out"))


def report(result: Any, given: Given) -> None:
    """Prints the summary, which lists the files."""
    terminal.show(result)


def backtest(result: Any, given: Given) -> None:
    """Prints the scores, also where the nowcasts go to a file."""
    if given["out"] not in (None, "-"):
        terminal.show(result)  # the file holds the nowcasts, and the scores are still wanted
    show(result, given)


def check(result: Any, given: Given) -> None:
    """Prints the findings, and ends with an input error if there are bad rows."""
    if given["out"] is not None:
        for note in result.notes:
            terminal.tell(f"Note: {note}")
    show(result, given)
    if result.bad_rows and not given["skip_bad_rows"]:
        raise InputError(
            f"Bad rows: {result.bad_rows:,}. They stop every other command until they are corrected, or "
            "left out with --skip-bad-rows."
        )


def expected(result: Any, given: Given) -> None:
    """Prints the result, with a note if the sums were asked for but not written."""
    out, sum_out = given["out"], given["sum_out"]
    if (given["sum_from"] or given["sum_to"]) and out and not sum_out:
        terminal.tell("Note: --out holds the weeks only. Write the sums with --sum-out PATH.")
    terminal.show(result, out or (sum_out if sum_out == "-" else None))


def trend(result: Any, given: Given) -> None:
    """Prints the result, with a note if the forecast was asked for but not written."""
    out, forecast_out = given["out"], given["forecast_out"]
    if given["forecast"] and out and not forecast_out:
        terminal.tell("Note: --out holds the trend only. Write the forecast with --forecast-out PATH.")
    terminal.show(result, out or (forecast_out if forecast_out == "-" else None))


def epidemic(result: Any, given: Given) -> None:
    """Prints the result, and says where the document went."""
    show(result, given)
    if given["report"] is not None:
        terminal.tell(f"Wrote epidemic.html, epidemic.pdf and epidemic.csv to {given['report']}")


def init(file: Any, given: Given) -> None:
    """Names the project file and the next step."""
    terminal.tell(f"Wrote {file}. Read it, then run: sterbefall publish {file.parent} --draft")


def templates(folder: Any, given: Given) -> None:
    """Names the folder and the next step."""
    terminal.tell(
        f"Wrote the templates to {folder}. Edit settings.toml and weekly.qmd, then give it as --templates."
    )
