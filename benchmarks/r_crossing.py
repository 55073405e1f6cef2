"""How long a register takes to cross from R, in both hosts: python benchmarks/r_crossing.py [ROWS]"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent


def main(rows: str = "1000000") -> None:
    hosts = {"R package": ["Rscript"], "sterbefall r": [sys.executable, "-m", "sterbefall", "r"]}
    with tempfile.TemporaryDirectory() as library:
        install = ["R", "CMD", "INSTALL", f"--library={library}", str(HERE.parent / "r")]
        subprocess.run(install, check=True, capture_output=True)
        libraries = os.pathsep.join(filter(None, [library, os.environ.get("R_LIBS")]))
        variables = {**os.environ, "R_LIBS": libraries, "RETICULATE_PYTHON": sys.executable}
        for name, program in hosts.items():
            print(f"{name}, {int(rows):,} rows", flush=True)
            subprocess.run([*program, str(HERE / "r_crossing.R"), rows], check=True, env=variables)


if __name__ == "__main__":
    main(*sys.argv[1:])
