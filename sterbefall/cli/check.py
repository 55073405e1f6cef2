from typing import Any

import sterbefall
from sterbefall.cli import options, terminal
from sterbefall.cli.reading import Files, with_reading_options
from sterbefall.errors import InputError


@with_reading_options
def command(
    data: Files,
    out: options.Out = None,
    german: options.German = False,
    plot: options.Plot = None,
    **reading: Any,
) -> None:
    """Say how a register is read, how fast its districts report, and what looks wrong."""
    result = sterbefall.check(data, out=out, german=german, plot=plot, **reading)
    if out is not None:
        for note in result.notes:
            terminal.tell(f"Note: {note}")
    terminal.show(result, out)
    if result.bad_rows and not reading["skip_bad_rows"]:
        raise InputError(
            f"Bad rows: {result.bad_rows:,}. They stop every other command until they are corrected, or "
            "left out with --skip-bad-rows."
        )
