"""Runs R in this process, and hands it data frames. Without R, a call says what to install."""

import gzip
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sterbefall.rsession.session import require_r, start

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["require_r", "to_r", "write_rds"]


def to_r(frame: "pd.DataFrame") -> Any:
    """Converts a frame to an R data.frame, in rpy2's class for one."""
    start()
    from rpy2.robjects import DataFrame

    from sterbefall.rsession.outbound import frame_to_r

    return DataFrame(frame_to_r(frame))


def write_rds(frame: "pd.DataFrame", path: Path) -> None:
    """Writes a frame as an .rds file. Python does the writing, so that a full disk is an OSError."""
    start()
    from rpy2 import rinterface as ri

    from sterbefall.rsession import inbound, outbound

    serialised = ri.baseenv["serialize"](outbound.frame_to_r(frame), ri.NULL)
    path.write_bytes(gzip.compress(inbound.values(serialised).tobytes(), compresslevel=6, mtime=0))
