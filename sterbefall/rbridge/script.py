"""Runs an R script in embedded R. R's own read-eval-print loop runs it, so it behaves as under Rscript."""

import ctypes
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sterbefall.errors import InputError, SterbefallError
from sterbefall.rbridge import serve
from sterbefall.rsession import session

_HERE = Path(__file__).parent
_SET_BY_LAUNCHER = ("R_HOME", "R_SHARE_DIR", "R_INCLUDE_DIR", "R_DOC_DIR")


def run(script: str, arguments: Sequence[str]) -> None:
    """Runs the script, and does not return: R runs .Last and ends the process with its own status."""
    if os.name == "nt":
        raise SterbefallError("On Windows, use the R package: start the script with library(sterbefall).")
    if script != "-" and (not Path(script).exists() or Path(script).is_dir()):
        raise InputError(f"There is no R script {script}. Check its name and folder.")
    rinterface = session.load_rpy2()
    os.environ.update(_launcher_variables())
    _start_as_rscript(rinterface, [f"--file={script}", *(["--args", *arguments] if arguments else [])])

    # R can call this only as long as Python holds on to it, and only if it returns an R vector.
    @rinterface.rternalize
    def callback() -> Any:
        serve()
        return rinterface.BoolSexpVector([])

    attach = session.r_function((_HERE / "attach.R").read_text(encoding="utf-8"))
    attach(str(_package_folder()), callback, sys.executable)
    _r_library().run_Rmainloop()


def _launcher_variables() -> dict[str, str]:
    """Where R's parts are. The shell script `R` tells R that, and embedded R does not go through it."""
    command = [str(session.r_program()), "CMD", "printenv"]
    lines = os.fsdecode(subprocess.run(command, capture_output=True, check=True).stdout).splitlines()
    pairs = (line.partition("=") for line in lines)
    return {name: value for name, _, value in pairs if name in _SET_BY_LAUNCHER}


def _start_as_rscript(rinterface: Any, options: Sequence[str]) -> None:
    """rpy2's own start would take ASCII arguments only, make R interactive and redirect its console."""
    rlib, ffi = rinterface.openrlib.rlib, rinterface.openrlib.ffi
    argv = [ffi.new("char[]", os.fsencode(word)) for word in ("R", "--no-echo", "--no-restore", *options)]
    rlib.Rf_initialize_R(len(argv), argv)
    rlib.setup_Rmainloop()
    session.join(rinterface)


def _package_folder() -> Path:
    """The sources of the R package: inside a wheel, or beside the Python package in a checkout."""
    shipped = _HERE / "package"
    return shipped if shipped.is_dir() else _HERE.parents[1] / "r"


def _r_library() -> ctypes.CDLL:
    """The library that rpy2 has loaded, for the one function in it that rpy2 does not declare."""
    from rpy2.situation import get_rlib_path

    return ctypes.CDLL(get_rlib_path(os.environ["R_HOME"], os.uname().sysname))
