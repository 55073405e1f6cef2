"""Stored editions keep their sentences and table cells. wording.py says how to change them on purpose."""

import pytest

from tests.released.wording import EDITIONS, FROZEN, wording


@pytest.mark.parametrize("name", EDITIONS)
def test_a_stored_edition_gives_its_frozen_text(name):
    assert wording(name).splitlines() == (FROZEN / f"{name}.txt").read_text("utf-8").splitlines()
