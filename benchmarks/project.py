"""Times a project's first Tuesday, and the draft and the approval of its second, as whole processes.

Usage: python benchmarks/project.py [REGISTER FIRST_DATE SECOND_DATE]

Without a register it takes the example's project, which has groups and temperatures.
"""

import os
import subprocess
import sys
import tempfile
import time

import sterbefall


def main(register=None, first="2025-02-11", second="2025-02-18"):
    with tempfile.TemporaryDirectory() as folder:
        file = sterbefall.init(folder, register=register, example=register is None)
        file.write_text(file.read_text("utf-8") + 'engine = "embedded"\n', "utf-8")  # [output] stands last
        for flags in (["--as-of", first], ["--as-of", second, "--draft"], ["--approve"]):
            start, before = time.perf_counter(), os.times()
            command = [sys.executable, "-m", "sterbefall", "publish", folder, *flags]
            subprocess.run(command, check=True, capture_output=True)
            cpu = sum(os.times()[2:4]) - sum(before[2:4])
            print(f"{' '.join(flags)}: {time.perf_counter() - start:.1f} s wall, {cpu:.1f} s CPU")


if __name__ == "__main__":
    main(*sys.argv[1:])
