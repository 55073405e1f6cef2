"""Declares and reads the files that a nowcast takes beside the register, and writes tuned parameters."""

import json
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

from sterbefall.errors import InputError
from sterbefall.files.covariates import read_covariates
from sterbefall.files.options import Data, PathLike
from sterbefall.files.writing.output import write_file
from sterbefall.nowcasting.berlin.as_json import from_document, to_document
from sterbefall.nowcasting.berlin.parameters import Parameters, TuningResult
from sterbefall.nowcasting.options import NowcastOptions


@dataclass(frozen=True, eq=False)
class NowcastFiles:
    """Names the files, in fields that declare options as those of `NowcastOptions` do."""

    parameters: Annotated[PathLike | TuningResult | None, "P.json", "Berlin method: what `tune` gave."] = None
    temperature: Annotated[Data | None, "FILE", "Daily mean temperatures in °C, to allow for heat."] = None
    indicator: Annotated[
        Data | None, "FILE...", "A daily or weekly series that is known sooner. Repeatable."
    ] = None

    @property
    def paths(self) -> tuple[object, ...]:
        """Returns the inputs over which no output may be written."""
        return tuple(vars(self).values())

    def read_into(self, options: NowcastOptions) -> NowcastOptions:
        """Reads the files, and returns the options with their contents."""
        parameters = None if self.parameters is None else _read_parameters(self.parameters)
        covariates = read_covariates(self.temperature, self.indicator)
        return replace(options, parameters=parameters, covariates=covariates)


def write_parameters(parameters: Parameters, out: PathLike, inputs: object = ()) -> None:
    """Writes tuned parameters as a JSON file that a person can read."""
    text = json.dumps(to_document(parameters), indent=2, ensure_ascii=False) + "\n"
    write_file(lambda path: path.write_text(text, "utf-8"), out, inputs)


def _read_parameters(given: PathLike | TuningResult) -> Parameters:
    if isinstance(given, TuningResult):
        return given._parameters
    if not isinstance(given, str | os.PathLike):
        raise InputError("parameters must be a result of tune(), or the path of the file that it wrote.")
    try:
        return from_document(json.loads(Path(given).expanduser().read_bytes()))
    except OSError as error:
        cause = error.strerror or str(error)
    except KeyError as error:
        cause = f"the entry {error} is missing"
    except (ValueError, TypeError, RecursionError) as error:
        cause = str(error).rstrip(".")
    raise InputError(f"Cannot use the parameters in {given}: {cause}. Make them with `sterbefall tune`.")
