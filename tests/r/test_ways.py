"""The same answers from Python, through the R package, and in embedded R."""

import re
from pathlib import Path

import pandas as pd
import pytest
from pypdf import PdfReader

import sterbefall as sf
from sterbefall.files.example import example_register

ROOT = Path(__file__).resolve().parents[2]
HOSTS = ["package", "embedded"]
HOSTILE = ['"); system("x', '"); file.create("ran"); ("', "`file.create('ran')`", "\\", "%s %n"]

# As hexadecimal text, numbers reach the test exactly and without the converter that is under test.
DUMP = """
dump <- function(x, path) {
  stopifnot(is.data.frame(x), !"week" %in% names(x) || inherits(x$week, "Date"))
  x[] <- lapply(x, function(column) if (is.numeric(column)) sprintf("%a", as.double(column)) else column)
  write.csv(x, path, row.names = FALSE)
}
"""


def assert_dump_equals(path, table):
    dumped = pd.read_csv(path, dtype=str, keep_default_na=False)
    assert list(dumped.columns) == list(table.columns)
    for name, column in table.items():
        if column.dtype.kind in "if":
            assert dumped[name].map(float.fromhex).tolist() == column.tolist(), name
        else:
            assert dumped[name].tolist() == column.astype(str).tolist(), name


@pytest.fixture(params=["simulated", "para"])
def case(request, register, tmp_path):
    path = tmp_path / "register.csv"
    if request.param == "para":
        pd.read_csv(request.getfixturevalue("shared") / "data/registers/para.csv.gz").to_csv(
            path, index=False
        )
        return path, "2019-11-26"
    register.to_csv(path, index=False)
    return path, "2020-06-23"


def test_all_ways_give_the_same_numbers(case, script, cli, tmp_path):
    path, as_of = case
    result = sf.nowcast(path, as_of=as_of)
    source = f"""{DUMP}
        deaths <- read.csv("register.csv", colClasses = c(death_date = "Date", report_date = "Date"))
        x <- nowcast(deaths, as_of = as.Date("{as_of}"))
        stopifnot(is.matrix(x$draws))
        dump(as.data.frame(x), "table.csv")
        dump(as.data.frame(x$draws), "draws.csv")
        dump(x$total(weeks = 3), "total.csv")
    """
    tables = {"table.csv": result.table, "draws.csv": result.draws, "total.csv": result.total(3)}
    for host, zone in zip(HOSTS, ["Europe/Berlin", "America/Los_Angeles"], strict=True):
        done = script(host, source, env={"TZ": zone})
        assert done.returncode == 0, done.stderr
        for name, table in tables.items():
            assert_dump_equals(tmp_path / name, table)
            (tmp_path / name).unlink()

    cli("nowcast", path, "--as-of", as_of, "--out", tmp_path / "x.rds", check=True)
    script("Rscript", DUMP + 'dump(readRDS("x.rds"), "rds.csv")', env={"TZ": "Europe/Berlin"}, check=True)
    assert_dump_equals(tmp_path / "rds.csv", result.table)

    frame = result.to_r()
    from rpy2 import rinterface

    rinterface.evalr(DUMP)(frame, str(tmp_path / "to_r.csv"))
    assert_dump_equals(tmp_path / "to_r.csv", result.table)


@pytest.mark.parametrize("host", HOSTS)
def test_errors_and_notes_are_r_conditions_that_name_r_arguments(host, register, script, tmp_path):
    register = register.copy()
    register.loc[register["death_date"].idxmin(), "report_date"] = pd.Timestamp("2020-01-06")
    register.to_csv(tmp_path / "register.csv", index=False)
    options = {"method": "moving-average", "window": 4, "offset": 10}
    notes = sf.nowcast(register, **options).notes
    with pytest.raises(sf.InputError) as refusal:
        sf.nowcast(register, level=95)
    source = f"""
        writeLines(tryCatch(nowcast("register.csv", level = 95), sterbefall_input_error = conditionMessage))
        x <- withCallingHandlers(
          nowcast("register.csv", {", ".join(f"{name} = {value!r}" for name, value in options.items())}),
          sterbefall_warning = function(w) {{
            writeLines(conditionMessage(w))
            invokeRestart("muffleWarning")
          }}
        )
        nowcast("register.csv", level = 95)
    """
    done = script(host, source)
    assert notes
    assert "--max-delay" in " ".join(notes)
    texts = [str(refusal.value).replace("--level", "level"), *notes]
    assert done.stdout.splitlines() == [text.replace("--max-delay", "max_delay") for text in texts]
    assert (done.returncode, done.stderr) == (1, f"Error: {texts[0]}\nExecution halted\n")


@pytest.mark.parametrize("host", HOSTS)
def test_a_hostile_district_stays_text(host, register, script, tmp_path):
    names = pd.Series(HOSTILE * len(register))[: len(register)]
    register.assign(district=names).to_csv(tmp_path / "register.csv", index=False)
    source = """
        deaths <- read.csv("register.csv")
        x <- nowcast(deaths, by = "district", out = "x.rds")
        stopifnot(identical(readRDS("x.rds"), x$table), setequal(names(x$group_draws), deaths$district))
        shown <- capture.output(x, summary(x), plot(x), as_quantiles(x))
        writeLines(unique(as.character(x$table$district)))
        writeLines(tryCatch(nowcast(deaths, by = deaths$district[2]), error = conditionMessage), "error.txt")
    """
    done = script(host, source)
    assert set(done.stdout.splitlines()) >= set(HOSTILE), done.stderr
    assert HOSTILE[1] in (tmp_path / "error.txt").read_text()
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("host", HOSTS)
def test_ctrl_c_interrupts_python_and_then_r_and_the_session_goes_on(host, script):
    # The signal comes from the pipe's writer, and so only once Python is reading the pipe.
    source = """
        system("mkfifo slow.csv")
        system(sprintf("(exec 3> slow.csv; kill -INT %d; sleep 1) &", Sys.getpid()))
        cat(tryCatch(nowcast("slow.csv"), interrupt = function(i) "Python "))
        cat(tryCatch({ tools::pskill(Sys.getpid(), 2); Sys.sleep(5) }, interrupt = function(i) "R "))
        cat(ncol(example_register()) > 0)
    """
    done = script(host, source)
    assert (done.stdout, done.stderr) == ("Python R TRUE", "")


def test_r_may_collect_reticulates_objects_in_the_middle_of_a_call(script):
    # The converter calls as.POSIXct(), which here stands for any moment at which R collects garbage.
    source = """
        objects <- lapply(1:100, function(i) reticulate::py_eval("[{}]", convert = FALSE))
        as.POSIXct.collecting <- function(x, ...) {
          objects <<- NULL
          gc()
          NextMethod()
        }
        day <- as.POSIXlt("2020-06-23")
        class(day) <- c("collecting", class(day))
        refusal <- tryCatch(nowcast("absent.csv", as_of = day), error = identity)
        cat(is.null(objects), class(refusal)[1])
    """
    done = script("package", source)
    assert (done.returncode, done.stdout) == (0, "TRUE sterbefall_input_error"), done.stderr


def test_hosting_python_leaves_the_session_alone(script, tmp_path):
    (tmp_path / "profile.R").write_text('cat("greeting\\n"); Sys.setenv(OFFICE = "from the profile")\n')
    source = """
        Sys.setenv(OFFICE = "changed")
        .Last <- function() cat("farewell\\n")
        set.seed(1)
        seed <- .Random.seed
        invisible(example_register())
        stopifnot(identical(seed, .Random.seed), is.null(getOption("sterbefall.exchange")))
        writeLines(Sys.getenv("OFFICE"))
    """
    done = script("package", source, env={"R_PROFILE_USER": tmp_path / "profile.R"})
    assert (done.stdout, done.stderr) == ("greeting\nchanged\nfarewell\n", "")


# An edition takes half a minute, so the tutorial's calls of publish() are only checked for their arguments.
_NO_EDITION = """
publish <- function(folder, ...) {
  stopifnot(dir.exists(folder), names(list(...)) %in% names(formals(sterbefall::publish)))
}
"""


@pytest.mark.parametrize("page", ["docs/tutorial.md", "docs/reference/r.md"])
def test_the_r_code_in_the_docs_runs(page, installed, script, tmp_path):
    blocks = re.findall(
        r"^```r\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )
    pd.read_csv(example_register(), dtype=str).to_csv(tmp_path / "meldungen.csv", index=False)
    done = script("Rscript", "\n".join([_NO_EDITION, *blocks]))
    assert done.returncode == 0, done.stderr
    assert re.search(r"\d{4}-W\d\d", done.stdout)
    assert "estimate" in PdfReader(tmp_path / "Rplots.pdf").pages[0].extract_text()
