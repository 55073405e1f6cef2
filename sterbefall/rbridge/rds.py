"""R's own file format. R must be running before this module is imported."""

import gzip
from pathlib import Path

import pandas as pd
from rpy2 import rinterface as ri

from sterbefall.errors import InputError
from sterbefall.rbridge.inbound import frame_from_r, values
from sterbefall.rbridge.outbound import frame_to_r, strings
from sterbefall.rbridge.session import r_function

_READ = """function(path) {
  tryCatch(list(readRDS(path)), error = conditionMessage, warning = conditionMessage)
}"""


def write(frame: pd.DataFrame, path: Path) -> None:
    # Python does the writing, so that a full disk is an OSError as with every other format.
    serialised = ri.baseenv["serialize"](frame_to_r(frame), ri.NULL)
    path.write_bytes(gzip.compress(values(serialised).tobytes(), compresslevel=6, mtime=0))


def read(path: Path) -> pd.DataFrame:
    outcome = r_function(_READ)(strings([str(path.absolute())]))
    if isinstance(outcome, ri.StrSexpVector):
        raise InputError(f"R cannot read {path.name} ({outcome[0]}). Save it again with saveRDS().")
    return frame_from_r(outcome[0])
