"""Nothing that a release offered may go missing. Additions pass."""

import shutil

import pytest

from tests.released import surface


def test_commands_and_flags(missing):
    assert missing("command", surface.command_line()) == []


def test_python_functions_and_arguments(missing):
    assert missing("python", surface.python()) == []


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_r_functions_and_arguments(missing):
    assert missing("r", surface.r()) == []


@pytest.mark.parametrize("name", surface.CALLS)
def test_result_attributes_and_columns(name, missing):
    assert missing(f"result {name}", surface.result(name, surface.CALLS[name]())) == []


def test_attributes_and_columns_of_rendered_results(weekly, epidemic, missing):
    assert missing("result report", surface.result("report", weekly.result)) == []
    assert missing("result epidemic", surface.result("epidemic", epidemic.result)) == []


@pytest.mark.parametrize("kind", ["quantile", "sample"])
def test_hub_formats(kind, missing, tmp_path):
    assert missing(f"hub {kind}", surface.hub(kind, tmp_path)) == []


def test_a_new_project_has_the_released_entries(missing, tmp_path):
    assert missing("init", surface.init(tmp_path)) == []
