"""`sterbefall r`, with Rscript itself as the independent answer."""

import pytest

SCRIPTS = {
    "output": '1:3; invisible(2); cat("ä\\n"); message("aside"); data.frame(a = 1); interactive()',
    "arguments": "dput(commandArgs(TRUE)); grep('^--file=', commandArgs(), value = TRUE)",
    "warning and error": 'f <- function() stop("no"); g <- function() f()\nwarning("first")\n1\ng()\n2',
    "syntax error": "1\nx <- )\n2",
    "quit": '.Last <- function() cat("last\\n"); quit(status = 7); 1',
    "error option": 'options(error = function() quit(status = 9)); stop("no")',
    "standard input": 'rev(readLines(file("stdin")))',
    "recursion": 'f <- function() f(); cat(tryCatch(f(), error = function(e) "caught"))',
    "surroundings": 'ls(); R.home("share"); R.home("doc"); is(1); solve(diag(2)); getOption("keep.source")',
    "profile": 'getOption("repos")',
    "plot": "plot(1); invisible(dev.off()); file.remove('Rplots.pdf')",
}


@pytest.mark.parametrize("source", SCRIPTS.values(), ids=SCRIPTS)
def test_it_behaves_as_rscript(source, script):
    arguments = ["Neukölln", "two words", "", "--help", "--", "-x", '"); system("x']
    ours, theirs = (script(way, source, *arguments, input="a\nb\n") for way in ("embedded", "Rscript"))
    assert theirs.stdout + theirs.stderr
    assert (ours.returncode, ours.stdout, ours.stderr) == (theirs.returncode, theirs.stdout, theirs.stderr)


def test_a_script_for_the_package_runs_without_it(script):
    source = """
        library(sterbefall)
        stopifnot(identical(sterbefall::nowcast, nowcast), sterbefall_status()$ready)
        stopifnot(!"reticulate" %in% loadedNamespaces())
        cat(format(packageVersion("sterbefall")), names(sessionInfo()$otherPkgs))
    """
    done = script("embedded", source, env={"R_LIBS": None, "RETICULATE_PYTHON": None})
    assert (done.stdout.split()[1:], done.stderr) == (["sterbefall"], "")


def test_a_missing_script_is_bad_input(cli, tmp_path):
    done = cli("r", tmp_path / "absent.R")
    assert done.returncode == 2
    assert "absent.R" in done.stderr
