"""Writes R's functions, and the shared parts of their help, from the Python functions: `make r-sources`."""

import inspect
import re
import textwrap
from pathlib import Path

import sterbefall as sf
from sterbefall.api.options import Option, options_of
from sterbefall.files.nowcast_files import NowcastFiles
from sterbefall.nowcasting.options import NowcastOptions, declared

PACKAGE = Path(__file__).resolve().parents[1]
COMMANDS = [name for name in sf.__all__ if inspect.isfunction(getattr(sf, name))]
NOTICE = "Written by `make r-sources` from the Python functions. Do not edit."


def r_value(value: object) -> str:
    if value is None:
        return "NULL"
    if isinstance(value, bool):
        return str(value).upper()
    return f'"{value}"' if isinstance(value, str) else str(value)


def signature(command: str, start: str, end: str = "") -> str:
    """Returns the formals in brackets. Options come after the dots, so that each must be named in full."""
    first, named = [], []
    for name, parameter in inspect.signature(getattr(sf, command)).parameters.items():
        formal = name.rstrip("_")
        if parameter.default is not parameter.empty:
            formal += f"~=~{r_value(parameter.default)}"  # no line ends at a tilde
        if parameter.kind is parameter.KEYWORD_ONLY:
            named.append(formal)
        elif parameter.kind is not parameter.VAR_KEYWORD:
            first.append(formal)
    text = f"{start}({', '.join([*first, '...', *named])}){end}"
    return textwrap.fill(text, 80, subsequent_indent=" " * (len(start) + 1)).replace("~", " ")


def function(command: str) -> str:
    head = signature(command, f"{command}~<-~function", "~{")
    return f'{head}\n  run_command("{command}", list(...))\n}}\n'


def item(option: Option) -> str:
    text = option.help.replace("°C", "degrees Celsius").replace("Repeatable.", "A list gives several.")
    if "|" in option.metavar:
        text += " One of " + " and ".join(f'`"{choice}"`' for choice in option.metavar.split("|")) + "."
    escaped = re.sub(r"([%{}\\])", r"\\\1", text)
    marked = re.sub(r"`(.+?)`", r"\\code{\1}", escaped)
    return f"\\item{{{option.name}}}{{{marked}}}"


def macros(command: str) -> str:
    """Returns an Rd macro for the usage, and one for the items of the nowcast's options if it has any.

    A macro must stand on one line, so the page hands the usage its line break as the argument #1.
    """
    usage = signature(command, command).replace("\n", "#1") + "#1"
    text = f"\\newcommand{{\\usage{command.title()}}}{{{usage}}}\n"
    if "keywords" in getattr(sf, command).__annotations__:  # it is declared by `with_options`
        shared = declared(NowcastOptions, NowcastFiles)
        items = " ".join(item(one) for one in options_of(getattr(sf, command)) if one.name in shared)
        text += f"\\newcommand{{\\options{command.title()}}}{{{items}}}\n"
    return text


def sources() -> dict[Path, str]:
    return {
        PACKAGE / "R/commands.R": "\n".join([f"# {NOTICE}\n", *map(function, COMMANDS)]),
        PACKAGE / "man/macros/commands.Rd": "".join([f"% {NOTICE}\n", *map(macros, COMMANDS)]),
    }


if __name__ == "__main__":
    for path, text in sources().items():
        path.write_text(text, encoding="utf-8")
