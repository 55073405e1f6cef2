"""Derives each command's signature, `help()` and flags from the declarations of its options.

An option is declared once, as `name: Annotated[type, METAVAR, help] = default`: in its function's signature,
or as a field of a dataclass such as `NowcastOptions`. A METAVAR that ends in "..." may be repeated, and a
switch has an empty one. The other options that several commands share stand here.
"""

import inspect
import textwrap
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar, Unpack, get_args, get_type_hints

from sterbefall.errors import check_options
from sterbefall.files.options import Data, PathLike, ReadOptions
from sterbefall.nowcasting.methods import METHODS
from sterbefall.nowcasting.options import declared
from sterbefall.weeks import DateLike

Function = TypeVar("Function", bound=Callable[..., Any])

_REGISTER = "The register: a file, several, a folder, or - for standard input."
RegisterData = Annotated[Data, "FILE...", _REGISTER]
RegisterOrNone = Annotated[Data | None, "FILE...", _REGISTER]
Example = Annotated[bool, "", "Use the simulated example."]
AsOf = Annotated[
    DateLike | None, "DATE", "The as-of date. Default: the next usual reporting day after the newest report."
]
_METHODS = ", ".join(METHODS)
Method = Annotated[str | None, "NAME", f"{_METHODS}. Default: auto, or berlin with its options."]
Methods = Annotated[
    str | Sequence[str] | None, "NAME...", f"{_METHODS}. Repeat it, or give all, to rank them."
]
Out = Annotated[
    PathLike | None, "PATH", "Write .csv, .xlsx, .parquet, .json or .rds; - is CSV on standard output."
]
Strict = Annotated[bool, "", "Stop with exit code 3 where the gate finds a fault."]
German = Annotated[bool, "", "Write CSV and Excel files in German form."]
Plot = Annotated[PathLike | None, "PATH", "Also draw the result, as .png, .svg or .pdf."]
Engine = Annotated[str, "NAME", "What renders the document: auto, quarto or embedded."]
Templates = Annotated[PathLike | None, "DIR", "Your edited copy from `sterbefall templates`."]
SettingsFile = Annotated[PathLike | None, "FILE.toml", "Title, region, office, authors and logo."]

# The headings of --help and of the manual's reference, in their order. An option that is not named here
# stands first, under "Options".
HEADINGS = {
    "Arguments": "",
    "Options": "",
    "Method": "method level max_delay seed window offset parameters alpha weights period bounds degree",
    "Weeks and days": "partial_week lags per sum week_start",
    "Further input": "temperature indicator ages hospital icu deaths",
    "Expected deaths": "baseline reference_years population history history_region",
    "Forecast": "forecast high low cycle band",
    "Output": "out sum_out forecast_out hub german plot report settings templates engine",
    "Reading (only where a file leaves it open)": " ".join(ReadOptions.__annotations__),
}


@dataclass(frozen=True)
class Option:
    """Describes one argument of a command, for the command line and for R."""

    name: str
    type: Any
    metavar: str
    help: str
    default: Any  # Parameter.empty where it is required
    is_positional: bool

    @property
    def flag(self) -> str:
        """Returns the option's name on the command line, such as --max-delay."""
        return "--" + self.name.rstrip("_").replace("_", "-")

    @property
    def usage(self) -> str:
        """Returns how the option is typed, such as `--level P`, or `[DIR]` for an optional argument."""
        if not self.is_positional:
            return f"{self.flag} {self.metavar.removesuffix('...')}".strip()
        return self.metavar if self.default is inspect.Parameter.empty else f"[{self.metavar.strip('[]')}]"

    @property
    def explanation(self) -> str:
        """Returns the help text, with the default, or with the remark that the option is required."""
        if self.default is inspect.Parameter.empty:
            return self.help if self.is_positional else f"{self.help} Required."
        default = "this folder" if self.default == "." else self.default
        return f"{self.help} Default: {default}." if default else self.help


def by_heading(options: Sequence[Option]) -> dict[str, list[Option]]:
    """Groups options under those of the `HEADINGS` that have any."""
    named = {name: heading for heading, names in HEADINGS.items() for name in names.split()}
    groups: dict[str, list[Option]] = {heading: [] for heading in HEADINGS}
    for option in options:
        groups["Arguments" if option.is_positional else named.get(option.name, "Options")].append(option)
    return {heading: members for heading, members in groups.items() if members}


def options_of(function: Callable[..., Any]) -> list[Option]:
    """Lists a command's options in the signature's order. The reading options replace `**reading`."""
    hints, found = get_type_hints(function, include_extras=True), []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            for key, hint in get_type_hints(get_args(hints[name])[0], include_extras=True).items():
                kind, metavar, text = get_args(hint)
                found.append(Option(key, kind, metavar, text, False if kind is bool else None, False))
        else:
            kind, metavar, text = get_args(hints[name])
            is_positional = parameter.kind is not parameter.KEYWORD_ONLY
            found.append(Option(name, kind, metavar, text, parameter.default, is_positional))
    return found


def documented(function: Function) -> Function:
    """Lets `help()` show a bare signature, and each option's text under the docstring."""
    lines = [
        textwrap.fill(f"{option.name}: {option.help}", 100, subsequent_indent="    ")
        for option in options_of(function)
    ]
    function.__doc__ = "\n".join([inspect.getdoc(function) or "", "", *lines])
    signature = inspect.signature(function)
    bare = [parameter.replace(annotation=parameter.empty) for parameter in signature.parameters.values()]
    vars(function)["__signature__"] = signature.replace(parameters=bare)
    return function


def with_options(
    *classes: type, only: Sequence[str] | None = None, without: Sequence[str] = ()
) -> Callable[[Function], Function]:
    """Documents a command whose `**keywords` are the options of these dataclasses and the reading options.

    Its signature then shows each option by name. The command itself calls `check_names` and `take`.
    """
    fields = declared(*classes)
    names = [name for name in only or fields if name not in without]

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        *own, keywords = signature.parameters.values()
        added = [
            inspect.Parameter(name, keywords.KEYWORD_ONLY, default=fields[name].default) for name in names
        ]
        parameters = [*own, *added, keywords.replace(name="reading")]
        vars(function)["__signature__"] = signature.replace(parameters=parameters)
        function.__annotations__ |= {name: fields[name].type for name in names}
        function.__annotations__["reading"] = Unpack[ReadOptions]
        return documented(function)

    return decorate


def check_names(function: Callable[..., Any], keywords: Iterable[str]) -> None:
    """Refuses a keyword that is no option of the command."""
    check_options(keywords, [option.name for option in options_of(function)])
