"""The steps that `report` and `publish` share: read what an order names, compute the edition, write it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from sterbefall import weeks
from sterbefall.api.tune import load_parameters
from sterbefall.baseline.ages import parse_groups
from sterbefall.baseline.deaths import NO_REGION
from sterbefall.baseline.methods import METHODS as BASELINES
from sterbefall.edition import record
from sterbefall.edition.compute import compute
from sterbefall.edition.edition import Edition
from sterbefall.edition.gate import export_faults
from sterbefall.edition.groups import AGE, Grouping
from sterbefall.errors import InputError, check_choice
from sterbefall.files.covariates import read_covariates
from sterbefall.files.register.columns import group_name
from sterbefall.files.register.reader import group_columns, read_register
from sterbefall.files.sources.sources import gather
from sterbefall.files.writing.output import write_table
from sterbefall.notes import Note
from sterbefall.nowcasting.as_of import choose_as_of
from sterbefall.nowcasting.memory import Memory
from sterbefall.nowcasting.methods import BERLIN_METHODS, choose_method
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.nowcasting.run import Nowcaster
from sterbefall.project.order import Order
from sterbefall.publication.render import Job
from sterbefall.register import Register
from sterbefall.triangle import Triangle

FILES = _TABLE, _RECORD, _GROUPS = "weekly.csv", record.FILE_NAME, "groups.csv"


@dataclass(frozen=True, eq=False)
class Draft:
    """An order whose register has been read: enough for the gate, before the long work."""

    order: Order
    as_of: weeks.DateLike | None
    method: str
    grouping: Grouping
    nowcaster: Nowcaster

    @property
    def register(self) -> Register:
        return self.nowcaster.register

    @property
    def triangle(self) -> Triangle:
        return self.nowcaster.triangle(choose_as_of(self.register, self.as_of)[0])

    def faults(self) -> list[Note]:
        return export_faults(self.nowcaster, self.as_of)

    def compute(self, memory: Memory | None = None) -> Edition:
        """Not yet masked."""
        order, options = self.order, replace(self.nowcaster.options, memory=memory)
        baseline, notes = _baseline(order, self.register, self.triangle.as_of)
        if past := baseline["history"]:
            covariates = options.covariates.with_history(past.deaths.first_day, past.deaths.total)
            options = replace(options, covariates=covariates)
        edition = compute(
            self.register,
            self.as_of,
            self.method,
            options,
            grouping=self.grouping,
            mask_below=order.mask_below,
            **baseline,
        )
        reading = {key: value for key, value in order.reading.items() if value}
        given = {"history_region": order.history_region, "reading": reading}
        return replace(edition, options={**edition.options, **given}, notes=(*edition.notes, *notes))


def begin(order: Order, as_of: weeks.DateLike | None) -> Draft:
    options = NowcastOptions(
        *(order.max_delay, order.level, order.seed, order.holidays, order.window, order.offset),
        parameters=load_parameters(order.parameters),
        partial_week=order.partial_week,
        lags=order.lags,
        covariates=read_covariates(order.temperature, order.indicator),
    )
    # The Berlin method's options also serve its column beside another method.
    is_beside = order.method not in (None, *BERLIN_METHODS)
    own = replace(options, window=None, offset=None, parameters=None) if is_beside else options
    method, grouping = choose_method(order.method, own), _grouping(order)
    if grouping.by and method != "auto":
        raise InputError(f"Groups need the method auto, and {method} has none. Leave out one of the two.")
    check_choice(order.baseline, "--baseline", BASELINES)
    if order.history_region is not None and order.history is None and order.population is None:
        raise InputError("--history-region picks a region from the --history file. Give that file too.")
    columns, inputs = list(grouping.by), gather(order.register)
    if order.population is not None and AGE not in columns:
        columns += [AGE] if AGE in group_columns(inputs, **order.reading) else []
    register = read_register(inputs, by=columns or None, **order.reading)
    return Draft(order, as_of, method, grouping, Nowcaster(register, options))


def _grouping(order: Order) -> Grouping:
    asked = [] if order.by is None else [order.by] if isinstance(order.by, str) else order.by
    ages = None if order.age_groups is None else parse_groups(order.age_groups)
    names = {group_name(column): codes for column, codes in order.names.items()}
    return Grouping(tuple(dict.fromkeys(map(group_name, asked))), ages, names)


def _baseline(order: Order, register: Register, day: int) -> tuple[dict[str, Any], tuple[Note, ...]]:
    """The options of the expected deaths, and the notes from reading the population."""
    given = {"baseline": order.baseline, "reference_years": order.reference_years, "history": None}
    if order.history is None and order.population is None:
        return given, ()
    from sterbefall.files.official.deaths import deaths_by_age, read_history
    from sterbefall.files.official.population import read_population

    history = None if order.history is None else read_history(order.history, day, order.history_region)
    if order.population is None:
        return {**given, "history": history}, ()
    (population, *_), notes = read_population(order.population, [order.history_region or NO_REGION])
    by_age = deaths_by_age(register.grouped(AGE), day) if AGE in register.splits else None
    return {**given, "history": history, "population": population, "by_age": by_age}, notes


def write(edition: Edition, job: Job, german: bool) -> tuple[Path, ...]:
    """All files of a masked edition, or none."""
    from sterbefall.publication.weekly.files import render_edition

    def write_record(path: Path) -> None:
        # Asked only now, as the engine may have fallen back during the render.
        path.write_bytes(record.to_json(replace(edition, engine=job.engine.name)).encode())

    beside: dict[str, Callable[[Path], object]] = {
        _TABLE: partial(write_table, edition.table, german=german),
        _RECORD: write_record,
    }
    if not edition.groups.empty:
        groups = edition.groups.assign(simulated=True) if edition.simulated else edition.groups
        beside[_GROUPS] = partial(write_table, groups, german=german)
    return render_edition(edition, job, beside)


def late_notes(job: Job) -> tuple[str, ...]:
    notes: tuple[Note, ...] = job.engine.late_notes
    return tuple(note.text for note in notes)
