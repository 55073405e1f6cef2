"""The way to R and back. Importing this needs no R; a call without R says what to install."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from sterbefall.rbridge.session import require_r, start

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["from_r", "read_rds", "require_r", "to_r", "write_rds"]


def to_r(frame: "pd.DataFrame") -> Any:
    """The frame as an R data.frame, in rpy2's class for one."""
    start()
    from rpy2.robjects import DataFrame

    from sterbefall.rbridge.outbound import frame_to_r

    return DataFrame(frame_to_r(frame))


def from_r(frame: Any) -> "pd.DataFrame":
    """An R data.frame, tibble or data.table as a pandas frame."""
    start()
    from sterbefall.rbridge.inbound import frame_from_r

    return frame_from_r(frame)


def write_rds(frame: "pd.DataFrame", path: str | Path) -> None:
    start()
    from sterbefall.rbridge import rds

    rds.write(frame, Path(path))


def read_rds(path: str | Path) -> "pd.DataFrame":
    start()
    from sterbefall.rbridge import rds

    return rds.read(Path(path))
