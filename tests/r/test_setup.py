"""Finding Python and setting it up. The wheels are stand-ins that the test makes, so it needs no network."""

import sys
import zipfile

import sterbefall as sf


def make_wheel(folder, name, version, files, metadata=""):
    about = f"{name}-{version}.dist-info"
    files = {
        **files,
        f"{about}/METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n{metadata}",
        f"{about}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        f"{about}/RECORD": "",
    }
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
        for path, text in files.items():
            wheel.writestr(path, text)


def test_setup_installs_from_a_wheel_folder_and_is_then_found(script, tmp_path):
    wheels = tmp_path / "wheel folder"
    wheels.mkdir()
    extra = "Provides-Extra: r\nRequires-Dist: rpy2; extra == 'r'\n"
    make_wheel(wheels, "sterbefall", sf.__version__, {"sterbefall/__init__.py": "__version__ = '0.0'"}, extra)
    variables = {"RETICULATE_PYTHON": None, "R_USER_DATA_DIR": tmp_path / "data"}
    setup = 'sterbefall_setup(wheels = "wheel folder", python = commandArgs(TRUE))'

    incomplete = script("package", setup, sys.executable, env=variables)
    assert incomplete.returncode == 1
    assert "rpy2" in incomplete.stderr

    make_wheel(wheels, "rpy2", "1.2", {"rpy2/rinterface.py": ""})
    done = script("package", f"{setup}; sterbefall_status(); nowcast('x.csv')", sys.executable, env=variables)
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert lines[0] == f"Python: {tmp_path}/data/R/sterbefall/python/bin/python", done.stderr
    assert lines[-3:] == ["rpy2 1.2", "pandas missing Run sterbefall_setup().", "Not ready."]
    assert f"version {sf.__version__} and the Python package 0.0" in done.stderr


def test_a_wrong_reticulate_python_is_reported(script, tmp_path):
    absent = tmp_path / "no-python"
    done = script("package", "sterbefall_status(); nowcast('x.csv')", env={"RETICULATE_PYTHON": absent})
    assert done.stdout.startswith(f"Python: {absent}\n")
    assert "correct RETICULATE_PYTHON" in done.stdout
    assert str(absent) in done.stderr
    assert "sterbefall_setup()" in done.stderr


def test_a_python_without_rpy2_gives_an_r_error_that_says_so(script, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['rpy2'] = None")
    source = "sterbefall_status(); cat(tryCatch(nowcast('x.csv'), sterbefall_error = conditionMessage))"
    done = script("package", source, env={"PYTHONPATH": tmp_path})
    assert "Not ready." in done.stdout
    assert "rpy2 is missing" in done.stdout
    assert done.stderr == ""
