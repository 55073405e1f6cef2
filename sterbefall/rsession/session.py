"""Finds R, and starts it in this process or joins the R that hosts this process."""

import ctypes
import os
import re
import shutil
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module, metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from sterbefall.errors import SterbefallError

_INSTALL = (
    "Install R (on Debian: apt install r-base-core r-base-dev libtirpc-dev), and then the extra r: "
    'pip install "sterbefall[r]", or "sterbefall[r46]" from R 4.6 on.'
)
# R 4.6 hides C functions that the older rpy2 calls, and the newer one calls some that came with R 4.5.
_OLDER_RPY2 = "rpy2==3.6.6 rpy2-rinterface==3.6.5"
_NEWER_RPY2 = '"rpy2>=3.6.7"'
# The functions through which rpy2 evaluates, with the number of their arguments, all pointers.
_EVALUATING = {"R_tryEval": 3, "R_tryCatchError": 4, "Rf_eval": 2}


def require_r() -> None:
    """Say what to install unless R and an rpy2 that fits it are there. It starts neither."""
    if find_spec("rpy2") is None:
        raise SterbefallError(f"This needs R and the Python package rpy2, and rpy2 is missing. {_INSTALL}")
    # On Windows, rpy2 finds R through the registry.
    if os.name != "nt" and r_program() is None:
        raise SterbefallError(f"This needs R, and neither R_HOME nor PATH leads to it. {_INSTALL}")
    if (r := _r_version()) is None:
        return
    # rpy2 3.6.7 came with its part rpy2-rinterface 3.6.6, which is what calls R.
    is_newer = _numbers(_rinterface_version()) >= (3, 6, 6)
    if r < (4, 5) if is_newer else r >= (4, 6):
        age = "new" if is_newer else "old"
        raise SterbefallError(f"The installed rpy2 is too {age} for R {r[0]}.{r[1]}. Run: {_pip_command()}")


def _r_version() -> tuple[int, ...] | None:
    from rpy2.situation import get_r_home

    try:
        about = Path(get_r_home() or "", "library/base/DESCRIPTION").read_text(encoding="latin-1")
    except OSError:
        return None
    return _numbers(about.partition("Version:")[2])


def _rinterface_version() -> str:
    try:
        return metadata.version("rpy2-rinterface")
    except metadata.PackageNotFoundError:  # before 3.6, rpy2 was one package
        return "0"


def _numbers(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version)[:3]))


def _pip_command(*options: str) -> str:
    fitting = _NEWER_RPY2 if (_r_version() or ()) >= (4, 6) else _OLDER_RPY2
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    return " ".join([python, "-m pip install", *options, fitting])


def r_program() -> str | None:
    """Returns the path of R's program, from R_HOME or else from PATH."""
    home = os.environ.get("R_HOME")
    return shutil.which("R", path=str(Path(home, "bin")) if home else None)


def load_rpy2() -> Any:
    """Returns rpy2's low-level interface, with R's library loaded but not started."""
    require_r()
    try:
        return import_module("rpy2.rinterface")
    except Exception as error:  # a mismatch of versions surfaces as any of several types, cffi's among them
        again = _pip_command("--force-reinstall", "--no-cache-dir")  # it may have been built for another R
        raise SterbefallError(f"rpy2 cannot load this R ({error}). Run: {again}") from error


@cache
def start() -> None:
    """Starts R in this process, or joins the one that runs already."""
    rinterface = load_rpy2()
    if rinterface.embedded.isinitialized():
        return
    if rinterface.embedded.is_r_externally_initialized():
        join(rinterface)
    else:
        _embed(rinterface)


def _embed(rinterface: Any) -> None:
    rinterface.embedded.set_initoptions((*rinterface.embedded.get_initoptions(), "--no-restore"))
    before = os.environ.get("LD_LIBRARY_PATH")
    rinterface.initr(interactive=False)
    # R's value comes too late for this process, and would give a child Python the system's libpython.
    os.environ.pop("LD_LIBRARY_PATH", None)
    if before is not None:
        os.environ["LD_LIBRARY_PATH"] = before


def join(rinterface: Any) -> None:
    """Use an R that is already running, and leave it as it is.

    These are the steps of rpy2's `initr` without two others: it would overwrite the session's environment
    variables with those of a fresh Rscript, and end R when Python ends.
    """
    openrlib = rinterface.openrlib
    openrlib.rlib = _LockedLibrary(openrlib.rlib, openrlib.ffi)
    with python_interrupts():
        rinterface.embedded._setinitialized()
        rinterface._rinterface._register_external_symbols()
        rinterface._post_initr_setup()


class _LockedLibrary:
    """Stands in for rpy2's `rlib`, and keeps Python's interpreter lock while R evaluates, by way of ctypes.

    rpy2 calls R through cffi, which releases the lock. R may run finalizers in any evaluation, and those of
    reticulate 1.28 free Python objects without taking the lock, which ends the process.
    """

    def __init__(self, library: Any, ffi: Any) -> None:
        self._library = library
        for name, count in _EVALUATING.items():
            setattr(self, name, _locked(ffi, ffi.addressof(library, name), count))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._library, name)


def _locked(ffi: Any, function: Any, count: int) -> Callable[..., Any]:
    def address(pointer: Any) -> int:
        return int(ffi.cast("uintptr_t", pointer))

    call = ctypes.PYFUNCTYPE(ctypes.c_void_p, *[ctypes.c_void_p] * count)(address(function))
    return lambda *pointers: ffi.cast("SEXP", call(*map(address, pointers)) or 0)


@contextmanager
def python_interrupts() -> Iterator[None]:
    """Sends Ctrl-C to Python inside the block, and then again to R, whose handler `signal` cannot see."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    get = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
    put = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)(("PyOS_setsig", ctypes.pythonapi))
    handler = get(signal.SIGINT)
    in_python = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, in_python or signal.SIG_DFL)
        put(signal.SIGINT, handler)


@cache
def r_function(source: str) -> Any:
    """Makes a function of our own R source. Users' text reaches R as values only, never as source."""
    from rpy2 import rinterface

    return rinterface.evalr(source, envir=rinterface.baseenv)
