"""Serves the R package and `sterbefall r`."""

from sterbefall.rsession.session import python_interrupts, start


def serve() -> None:
    """Answers one request. R calls only this function, whether R hosts Python or Python hosts R."""
    start()
    from sterbefall.rbridge.jobs import answer

    with python_interrupts():
        answer()
