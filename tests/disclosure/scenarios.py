"""Runs of weekly editions for the audit. `python -m tests.disclosure.scenarios` sweeps over many."""

import sys
import tempfile
import warnings
from collections import Counter
from itertools import product
from pathlib import Path

import pandas as pd

import sterbefall as sf
from sterbefall.edition import accuracy
from sterbefall.files.writing.staging import write_all
from sterbefall.publication.weekly import files
from tests.disclosure.audit import audit
from tests.disclosure.offices import START, Office, simulate, tuesday

FIRST = 38  # Blocks of 4 and of 13 weeks end just after this week.
WEEK = pd.Timedelta(weeks=1)
BY = ("sex", "age", "district")


def ordinary(office, weeks):
    for week in weeks:
        office.publish(week)


def dipping(office, weeks):
    """For a whole block of 4 weeks there are only four men, who are reported one by one."""
    deaths = office.deaths
    men = deaths.index[(deaths["sex"] == "m") & ((deaths["death_date"] - START) // WEEK).between(31, 34)]
    office.deaths = deaths.drop(men[4:])
    for place, man in enumerate(men[:4]):
        office.deaths.loc[man, "report_date"] = START + (weeks[0] - 1 + place) * WEEK
    ordinary(office, weeks)


def corrected(office, weeks):
    """Midway, one death turns out to be a duplicate, and another to be of the other sex."""
    ordinary(office, weeks[:2])
    known = office.known(weeks[1])
    older = known[known["death_date"] < known["death_date"].max() - pd.Timedelta(weeks=2)].index
    office.deaths = office.deaths.copy()
    office.deaths.loc[older[-8], "sex"] = "w" if office.deaths.loc[older[-8], "sex"] == "m" else "m"
    office.deaths = office.deaths.drop(known["report_date"].idxmax())
    office.publish(weeks[1], correction="Two records were wrong.")
    ordinary(office, weeks[2:])


def raised(office, weeks):
    ordinary(office, weeks[:2])
    office.edit("mask_below = 3", "mask_below = 6")
    ordinary(office, weeks[2:])


def taken(office, weeks):
    """The archive begins with a record of `report`, whose threshold is 3. The project's is 5."""
    out = office.folder / "report"
    options = {"as_of": tuesday(weeks[0]), "max_delay": 12, "window": 4, "offset": 10, "engine": "embedded"}
    sf.report(office.known(weeks[0]), by=office.by or None, method="auto", out=out, **options)
    office.edit("mask_below = 3", "mask_below = 5")
    sf.publish(office.folder, take=out)
    ordinary(office, weeks[1:])


def run(scenario, folder, a_week, seed, editions, by=BY):
    """Publishes a run of editions, and returns the site."""
    office = Office(folder, simulate(a_week, FIRST + editions, seed), by)
    scenario(office, range(FIRST, FIRST + editions))
    return office.site


def write_data_files(edition, job, beside):
    return write_all(job.out, beside)


def sweep(editions=6):
    files.render_edition, accuracy.SPAN = write_data_files, 2
    warnings.simplefilter("ignore")
    total = Counter()
    cases = product((3, 5, 8, 15, 30, 60), (dipping, corrected, raised, taken))
    for seed, (a_week, scenario) in enumerate(cases, start=100):
        with tempfile.TemporaryDirectory() as folder:
            site = run(scenario, Path(folder), a_week, seed, editions)
            found = audit(site)
            rows = pd.concat(map(pd.read_csv, site.glob("2*/groups.csv")))
            counts = {"editions": len(list(site.glob("2*"))), "rows": len(rows), "findings": len(found)}
        total.update(counts, masked=int(rows["masked"].sum()))
        print(a_week, scenario.__name__, counts, "masked", rows["masked"].sum(), *found, flush=True)
    print(dict(total))
    return total["findings"] > 0


if __name__ == "__main__":
    sys.exit(sweep())
