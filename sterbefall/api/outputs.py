"""Checks and writes the output files of a command: one or two tables, and a plot."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from sterbefall.api.result import Result
from sterbefall.errors import InputError
from sterbefall.files.options import PathLike
from sterbefall.files.writing import output


@dataclass(frozen=True, eq=False)
class Outputs:
    """Holds the output paths and checks them at once, so that a bad one is refused before the work."""

    out: PathLike | None
    second_out: PathLike | None
    plot: PathLike | None
    german: bool
    inputs: object

    def __post_init__(self) -> None:
        output.check_target(self.out, self.inputs)
        output.check_target(self.second_out, self.inputs)
        output.check_target(self.plot, self.inputs, output.FIGURE_ENDINGS)
        if self.out and self.second_out and Path(self.out).resolve() == Path(self.second_out).resolve():
            raise InputError(f"Two tables would be written to {self.out}. Give each a name of its own.")

    def write(self, result: Result, second: pd.DataFrame | None, first: pd.DataFrame | None = None) -> None:
        """Writes the tables and the plot. `first`, if given, takes the place of the result's table."""
        figure = None if self.plot is None else result.plot()
        for table, target in (
            (result.table if first is None else first, self.out),
            (second, self.second_out),
        ):
            if table is not None and target is not None:
                output.write_table(table, target, german=self.german, inputs=self.inputs)
        if figure is not None and self.plot is not None:
            output.write_figure(figure, self.plot, self.inputs)
