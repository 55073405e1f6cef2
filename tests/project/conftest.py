"""Projects whose editions are computed in full. Their documents, which take the longest, are not drawn."""

import copy
import json
import shutil

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import sterbefall as sf
from sterbefall.edition import accuracy
from sterbefall.files.writing.staging import write_all
from sterbefall.publication.weekly import files

START = pd.Timestamp("2022-01-03")


def simulate(weeks, a_day=30, seed=1, shares=(0.5, 0.3, 0.2)):
    """Three offices that deliver from Monday to Friday. Reports go on for five weeks after `weeks`."""
    rng = np.random.default_rng(seed)
    day = np.repeat(np.arange(7 * (weeks + 5)), rng.poisson(a_day, 7 * (weeks + 5)))
    died = np.datetime64(START, "D") + day
    return pd.DataFrame(
        {
            "death_date": died,
            "report_date": np.busday_offset(died + 1 + rng.gamma(2, 4, len(day)).astype(int), 0, "forward"),
            "district": rng.choice(["A", "B", "C"], len(day), p=shares),
            "age": np.clip(rng.normal(78, 13, len(day)), 0, 105).astype(int),
            "sex": rng.choice(["m", "w"], len(day)),
        }
    )


def tuesday(week):
    """The Tuesday after so many weeks of the register."""
    return str((START + pd.Timedelta(weeks=week, days=1)).date())


class Office:
    def __init__(self, folder, deaths):
        self.folder, self.deaths, self.site = folder, deaths, folder / "site"
        self.export(20)
        self.file = sf.init(folder, register=folder / "export.csv")
        self.edit('# engine = "auto"', 'engine = "embedded"')

    def export(self, week, keep=None):
        known = self.deaths[self.deaths["report_date"] < tuesday(week)]
        (known if keep is None else known.query(keep)).to_csv(self.folder / "export.csv", index=False)

    def edit(self, old, new):
        text = self.file.read_text("utf-8")
        assert old in text
        self.file.write_text(text.replace(old, new), "utf-8")

    def publish(self, week=None, **options):
        if week:
            self.export(week)
        return sf.publish(self.folder, **options)

    def public(self):
        return files_in(self.site)

    def record(self, folder):
        return json.loads((self.site / folder / "weekly.json").read_bytes())


def files_in(folder):
    found = filter(lambda path: path.is_file(), folder.rglob("*"))
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in found}


def leave_undrawn(monkeypatch):
    monkeypatch.setattr(files, "render_edition", lambda edition, job, beside: write_all(job.out, beside))
    monkeypatch.setattr(accuracy, "SPAN", 2)


def quick_office(folder):
    """It uses the chain ladder, the quickest method."""
    made = Office(folder, simulate(45))
    made.edit('# method = "auto"', 'method = "chain-ladder"\nwindow = 4\noffset = 10')
    return made


@pytest.fixture
def undrawn(monkeypatch):
    leave_undrawn(monkeypatch)


@pytest.fixture
def office(tmp_path, undrawn):
    return quick_office(tmp_path)


@pytest.fixture(scope="session")
def _drafted(tmp_path_factory):
    with pytest.MonkeyPatch.context() as monkeypatch:
        leave_undrawn(monkeypatch)
        office = quick_office(tmp_path_factory.mktemp("drafted"))
        Image.new("RGB", (2, 2), "red").save(office.folder / "logo.png")
        sf.templates(office.folder / "vorlagen")
        office.edit('logo = ""', 'logo = "logo.png"')
        office.edit("# templates =", "templates =")
        office.publish(30)
        office.publish(31, draft=True, note="Ein <b>Wort</b> dazu.")
    return office


@pytest.fixture
def drafted(_drafted, tmp_path, undrawn):
    """A project that has published week 30 and drafted week 31, and was then moved to another folder."""
    office = copy.copy(_drafted)
    office.folder = shutil.copytree(_drafted.folder, tmp_path / "project")
    office.site, office.file = office.folder / "site", office.folder / office.file.name
    return office
