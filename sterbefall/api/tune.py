"""`tune` chooses the Berlin method's parameters for a register."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.api import options
from sterbefall.api.result import Result
from sterbefall.files.nowcast_files import write_parameters
from sterbefall.files.options import PathLike
from sterbefall.files.register.reader import read_register
from sterbefall.files.writing.output import check_target
from sterbefall.notes import announce
from sterbefall.nowcasting.as_of import choose_as_of
from sterbefall.nowcasting.berlin.estimators import search_notes
from sterbefall.nowcasting.berlin.parameters import Parameters
from sterbefall.nowcasting.berlin.tuning import Tuner
from sterbefall.nowcasting.options import NowcastOptions, take
from sterbefall.nowcasting.run import Nowcaster

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Tuning(Result):
    """Has one row per lag, and can be given to `nowcast` as `parameters`."""

    _parameters: Parameters

    def summary(self) -> str:
        """Returns the rules as rounded text."""
        title = f"Berlin method, tuned as of {weeks.to_date(self._parameters.as_of)}"
        return f"{title}\n\n{self.table.to_string(index=False, float_format='{:,.1f}'.format)}"

    def plot(self) -> "Figure":
        """Draws the past error and bias of each lag's rule."""
        from sterbefall.plots.nowcast import plot_tuning

        return plot_tuning(self.table["lag"], np.sqrt(self.table["mse"]), self.table["bias"])


@options.with_options(NowcastOptions, only=["max_delay"])
def tune(
    data: options.RegisterData,
    *,
    as_of: options.AsOf = None,
    out: Annotated[PathLike | None, "P.json", "Save the parameters."] = None,
    **keywords: Any,
) -> Tuning:
    """Choose the Berlin method's estimator, window and offset for each lag, and save them in `out`."""
    options.check_names(tune, keywords)
    settings = take(NowcastOptions, keywords)
    check_target(out, data, endings=(".json",))
    register = read_register(data, **keywords)
    day, date_notes = choose_as_of(register, as_of)
    triangle = Nowcaster(register, settings).triangle(day)
    parameters = Tuner().tune(triangle)
    notes = announce([*register.notes, *date_notes, *triangle.notes, *search_notes(triangle)])
    if out is not None:
        write_parameters(parameters, out, (data, register.origin.paths))
    return Tuning(pd.DataFrame(map(asdict, parameters.rules)), notes, parameters)
