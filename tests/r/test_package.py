"""The R package as R's own tools judge it, and its likeness to the Python package."""

import inspect
import re
import shutil
from pathlib import Path

import pandas as pd

import sterbefall as sf
from sterbefall.cli.app import COMMANDS

PACKAGE = Path(__file__).resolve().parents[2] / "r"
ONLY_IN_R = {"as_quantiles", "example_register", "sterbefall_setup", "sterbefall_status"}


def as_r_source(default):
    words = {inspect.Parameter.empty: "", None: "NULL"}
    if isinstance(default, bool):
        return str(default).upper()
    return f'"{default}"' if isinstance(default, str) else words.get(default, str(default))


def python_arguments(command):
    """In R the dots stand before the options, which makes those keyword-only there too."""
    parameters = inspect.signature(getattr(sf, command)).parameters.values()
    first, options = (
        [(p.name.rstrip("_"), as_r_source(p.default)) for p in parameters if p.kind == kind]
        for kind in (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
    )
    return [*first, ("...", ""), *options]


def test_r_has_every_command_with_the_same_arguments_and_defaults(script, tmp_path):
    source = """
        describe <- function(name) {
          arguments <- formals(name)
          defaults <- vapply(arguments, deparse, "")
          data.frame(name, argument = c("", names(arguments)), default = c("", unname(defaults)))
        }
        write.csv(do.call(rbind, lapply(ls("package:sterbefall"), describe)), "formals.csv")
    """
    script("package", source, check=True)
    rows = pd.read_csv(tmp_path / "formals.csv", dtype=str, keep_default_na=False)
    in_r = {
        name: list(zip(group["argument"], group["default"], strict=True))[1:]
        for name, group in rows.groupby("name")
        if name not in ONLY_IN_R
    }
    commands = {name for name in sf.__all__ if inspect.isfunction(getattr(sf, name))}
    assert commands == set(COMMANDS) - {"r"}
    assert in_r == {name: python_arguments(name) for name in commands}


def test_both_packages_have_one_version():
    assert f"\nVersion: {sf.__version__}\n" in (PACKAGE / "DESCRIPTION").read_text(encoding="utf-8")


def test_r_cmd_check_finds_nothing(run_r, has_r_packages, tmp_path):
    """This also runs the examples, the vignette and the testthat tests."""
    has_r_packages("reticulate", "testthat", "knitr", "rmarkdown")
    shutil.copytree(PACKAGE, tmp_path / "r")
    built = run_r("R", "CMD", "build", "r", cwd=tmp_path)
    assert built.returncode == 0, built.stdout + built.stderr
    # The build has just run the vignette.
    options = ["--no-manual", "--no-vignettes"]
    checked = run_r("R", "CMD", "check", *options, *tmp_path.glob("*.tar.gz"), cwd=tmp_path)
    assert "Status: OK" in checked.stdout, checked.stdout + checked.stderr
    tested = (tmp_path / "sterbefall.Rcheck/tests/testthat.Rout").read_text(encoding="utf-8")
    assert re.search(r"FAIL 0 \| WARN 0 \| SKIP 0 \| PASS [1-9]", tested), tested


def test_lintr_finds_nothing(installed, run_r, has_r_packages):
    has_r_packages("lintr")
    source = (
        'c(lintr::lint_package("r"), lintr::lint_dir("sterbefall/rbridge"), lintr::lint_dir("benchmarks"))'
    )
    done = run_r("Rscript", "-e", f"lints <- {source}; print(lints); cat(length(lints))", cwd=PACKAGE.parent)
    assert done.stdout.splitlines()[-1:] == ["0"], done.stdout + done.stderr
