"""The part of a register that a region's name stands for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sterbefall.baseline.deaths import NO_REGION
from sterbefall.errors import InputError
from sterbefall.files.official import labels
from sterbefall.files.register.columns import DISTRICT
from sterbefall.files.table.header import Request, key
from sterbefall.notes import listed
from sterbefall.register import NO_DISTRICT, Register

_WIDER_HEADERS = ("bundesland", "land", "state", "gebiet", "region")


@dataclass(frozen=True)
class Wanted:
    regions: tuple[str, ...] | None = None
    for_population: bool = False  # whether a name may be there only to pick the population


def unread_regions(header: list[str], named: Mapping[str, str]) -> list[str]:
    """Columns of regions that are not read as the districts, such as Bundesland beside Standesamt."""
    if DISTRICT.name in named:
        return []
    used = [header[place] for place in Request((DISTRICT,), {}).positions(DISTRICT, header)]
    return [column for column in labels.among(header, _WIDER_HEADERS) if column not in used]


def select(register: Register, wanted: Wanted, unread: Sequence[str]) -> dict[str, NDArray[np.bool_]]:
    """Each region's rows. NO_REGION stands for the whole register."""
    all_districts = {NO_REGION: np.ones(len(register.count), bool)}
    if not wanted.regions or wanted.regions == (NO_REGION,):
        return all_districts
    found = {}
    for name in wanted.regions:
        if match := labels.match_region(name, register.districts):
            codes = [register.districts.index(district) for district in match[1]]
            found[match[0]] = np.isin(register.district, codes)
        elif not unread and _may_name_the_whole(register, wanted, name):
            return all_districts
        else:
            raise InputError(_no_district(register, name, unread))
    return found


def _may_name_the_whole(register: Register, wanted: Wanted, name: str) -> bool:
    if register.districts == (NO_DISTRICT,):
        return True
    # Berlin's offices may add up to Berlin, but Berlin and Bayern never add up to Hamburg.
    states = {key(state) for state in map(labels.region_in, register.districts) if state}
    return wanted.for_population and wanted.regions == (name,) and states <= {key(name)}


def _no_district(register: Register, name: str, unread: Sequence[str]) -> str:
    fault = f"{register.origin.name} has no district {name!r}."
    if unread:
        return (
            f"{fault} Its column {unread[0]} is not read as the districts. Rename that column district, "
            f"or give `expected` the option --column 'district={unread[0]}'."
        )
    choices = listed(sorted(register.districts), 20)
    return f"{fault} Name no region to add up all districts, or choose among: {choices}."
