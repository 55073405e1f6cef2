"""R is optional. These tests need none, and hide it where there is one."""

import os
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

NO_RPY2 = "import sys; sys.modules['rpy2'] = None\n"
COMMAND = "from sterbefall.cli.app import main; main()"


@pytest.fixture(params=["no rpy2", "no R"])
def without_r(request, register, tmp_path):
    register.to_csv(tmp_path / "register.csv", index=False)
    (tmp_path / "script.R").write_text("1")
    start = NO_RPY2 if request.param == "no rpy2" else ""
    variables = {name: value for name, value in os.environ.items() if name != "R_HOME"} | {"PATH": ""}

    def run(program, *arguments):
        command = [sys.executable, "-c", start + program, *arguments]
        return subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True)

    return run


@pytest.mark.parametrize("arguments", ["r script.R", "nowcast register.csv --out x.rds"])
def test_commands_say_what_to_install(without_r, arguments, tmp_path):
    done = without_r(COMMAND, *arguments.split())
    assert done.returncode == 1
    assert "r-base-core" in done.stderr
    assert "sterbefall[r]" in done.stderr
    assert "Traceback" not in done.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["register.csv", "script.R"]


def test_a_nowcast_works_until_it_is_to_go_to_r(without_r):
    done = without_r(
        "import sterbefall as sf\n"
        "result = sf.nowcast('register.csv', method='moving-average', window=4, offset=10)\n"
        "try: result.to_r()\n"
        "except sf.SterbefallError as error: print(len(result.table), error)"
    )
    assert done.stdout.startswith("10 This needs R"), done.stderr


def test_the_generated_r_sources_follow_the_python_functions():
    generator = runpy.run_path(str(Path(__file__).parents[2] / "r/tools/generate.py"))
    for path, text in generator["sources"]().items():
        assert path.read_text("utf-8") == text, "Run: make r-sources"
