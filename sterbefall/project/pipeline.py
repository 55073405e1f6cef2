"""Reads the inputs of an edition, computes it and writes its files, for both `report` and `publish`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from sterbefall import weeks
from sterbefall.baseline.ages import parse_groups
from sterbefall.baseline.deaths import NO_REGION
from sterbefall.baseline.methods import METHODS as BASELINES
from sterbefall.edition import record
from sterbefall.edition.compute import BaselineInputs, compute
from sterbefall.edition.edition import Edition
from sterbefall.edition.excess import DEFAULT_BASELINE
from sterbefall.edition.groups import AGE, Grouping
from sterbefall.edition.masking import LOWEST_THRESHOLD
from sterbefall.edition.masking.stand_ins import protect_history, protect_register
from sterbefall.errors import InputError, check_choice
from sterbefall.files.nowcast_files import NowcastFiles
from sterbefall.files.options import Data
from sterbefall.files.register.columns import group_name
from sterbefall.files.register.reader import group_columns, read_register
from sterbefall.files.sources.sources import gather
from sterbefall.files.writing.output import write_table
from sterbefall.notes import Note
from sterbefall.nowcasting.as_of import choose_as_of
from sterbefall.nowcasting.cache import Cache
from sterbefall.nowcasting.methods import BERLIN_METHODS, choose_method
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.nowcasting.run import Nowcaster
from sterbefall.publication.render.renderer import Renderer
from sterbefall.register import Register
from sterbefall.triangle import Triangle

FILES = _TABLE, _RECORD, _GROUPS = "weekly.csv", record.FILE_NAME, "groups.csv"


@dataclass(frozen=True, eq=False)
class EditionOptions:
    """Holds all that the numbers of an edition follow from, as `report` or a project file gives it.

    The annotated fields declare arguments of `report`. Only a project sets the last three fields.
    """

    register: Data
    reading: Mapping[str, Any]
    nowcast: NowcastOptions
    files: NowcastFiles
    method: str | None = None
    history: Annotated[Data | None, "FILE", "Deaths of earlier years, for the expected band."] = None
    history_region: Annotated[str | None, "NAME", "The region to take from it."] = None
    reference_years: Annotated[
        str | Sequence[int] | None, "YEARS", "The years that count as usual, such as 2015-2019."
    ] = None
    baseline: Annotated[str, "NAME", "The expected deaths: robust, vienna, median or regression."] = (
        DEFAULT_BASELINE
    )
    population: Annotated[Data | None, "FILE", "Inhabitants by year and age, for the expected deaths."] = None
    by: Annotated[
        str | Sequence[str] | None,
        "COLUMN...",
        "Also publish by age, sex, district or another column. Repeatable.",
    ] = None
    age_groups: str | Sequence[str] | None = None
    mask_below: int = LOWEST_THRESHOLD
    names: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    @property
    def paths(self) -> tuple[object, ...]:
        """Returns the inputs over which no output may be written."""
        return self.register, self.files.paths, self.history, self.population


def read_inputs(options: EditionOptions) -> Nowcaster:
    """Checks the options, and reads the register and the nowcast's files.

    That is enough for the gate, which can so hold an edition back before the long work begins.
    """
    nowcast = options.files.read_into(options.nowcast)
    method, columns = _main_method(options.method, nowcast), list(_grouping(options).by)
    if columns and method != "auto":
        raise InputError(f"Groups need the method auto, and {method} has none. Leave out one of the two.")
    check_choice(options.baseline, "--baseline", BASELINES)
    if options.history_region is not None and options.history is None and options.population is None:
        raise InputError("--history-region picks a region from the --history file. Give that file too.")
    inputs = gather(options.register)
    needs_ages = options.population is not None and AGE not in columns
    if needs_ages and AGE in group_columns(inputs, **options.reading):
        columns.append(AGE)
    return Nowcaster(read_register(inputs, by=columns or None, **options.reading), nowcast)


def compute_edition(
    options: EditionOptions,
    inputs: Nowcaster,
    as_of: weeks.DateLike | None,
    cache: Cache | None = None,
    last: Edition | None = None,
) -> Edition:
    """Computes the edition from what `read_inputs` has read. It is not yet masked."""
    register, nowcast = inputs.register, inputs.options
    baseline, notes = _read_baseline(options, register, inputs.triangle(choose_as_of(register, as_of)[0]))
    if history := baseline.get("history"):
        covariates = nowcast.covariates.with_history(history.deaths.first_day, history.deaths.total)
        nowcast = replace(nowcast, covariates=covariates)
    edition = compute(
        register,
        as_of,
        _main_method(options.method, nowcast),
        nowcast,
        grouping=_grouping(options),
        mask_below=options.mask_below,
        cache=cache,
        last=last,
        **baseline,
    )
    reading = {key: value for key, value in options.reading.items() if value}
    recorded = {**edition.options, "history_region": options.history_region, "reading": reading}
    return replace(edition, options=recorded, notes=(*edition.notes, *notes))


def _main_method(method: str | None, options: NowcastOptions) -> str:
    if method not in (None, *BERLIN_METHODS):
        # The Berlin method's options are no fault here, since they serve its column of comparison.
        options = replace(options, window=None, offset=None, parameters=None)
    return choose_method(method, options)


def _grouping(options: EditionOptions) -> Grouping:
    asked = [options.by] if isinstance(options.by, str) else options.by or []
    ages = None if options.age_groups is None else parse_groups(options.age_groups)
    names = {group_name(column): codes for column, codes in options.names.items()}
    return Grouping(tuple(dict.fromkeys(map(group_name, asked))), ages, names)


def _read_baseline(
    options: EditionOptions, register: Register, triangle: Triangle
) -> tuple[BaselineInputs, tuple[Note, ...]]:
    """Reads the history and the population. The notes are those from reading the population.

    The earlier deaths come with stand-ins for their small counts, which an expectation would give away.
    """
    from sterbefall.files.official.deaths import deaths_by_age, read_history
    from sterbefall.files.official.population import read_population

    day, below = triangle.as_of, options.mask_below
    inputs = BaselineInputs(baseline=options.baseline, reference_years=options.reference_years, history=None)
    if options.history is not None:
        history = read_history(options.history, day, options.history_region)
        inputs["history"] = protect_history(history, triangle, below)
    if options.population is None:
        return inputs, ()
    (population, *_), notes = read_population(options.population, [options.history_region or NO_REGION])
    protected = protect_register(register, triangle, below)
    by_age = deaths_by_age(protected.grouped(AGE), day) if AGE in register.splits else None
    return {**inputs, "population": population, "by_age": by_age}, notes


def write_edition(edition: Edition, renderer: Renderer, german: bool) -> tuple[Path, ...]:
    """Writes all files of a masked edition, or none of them, and returns their paths."""
    from sterbefall.publication.weekly.files import render_edition

    def write_record(path: Path) -> None:
        # Asked only now, as the engine may have fallen back during the render.
        path.write_bytes(record.to_json(replace(edition, engine=renderer.engine.name)).encode())

    data_files: dict[str, Callable[[Path], object]] = {
        _TABLE: partial(write_table, edition.table, german=german),
        _RECORD: write_record,
    }
    if not edition.groups.empty:
        groups = edition.groups.assign(simulated=True) if edition.simulated else edition.groups
        data_files[_GROUPS] = partial(write_table, groups, german=german)
    return render_edition(edition, renderer, data_files)
