"""Makes `released.tar.xz`: the records and tables of four sites by 0.2.0, from simulated registers.

Run it as `python -m tests.disclosure.released` where the commit b4da525 is installed. It draws no documents.
"""

import tarfile
import tempfile
import warnings
from pathlib import Path

import pandas as pd

from tests.disclosure.offices import Office, simulate

FILE = Path(__file__).with_name("released.tar.xz")


def by_sex(folder):
    """Eight deaths a week, of two sexes."""
    office = Office(folder, simulate(8, 40, seed=1).query("sex != 'd'"), ["sex"])
    for week in range(26, 28):
        office.publish(week)
    return office


def by_sex_and_slow(folder):
    """The same with reports four days later, so that the newest week has few."""
    deaths = simulate(8, 40, seed=1).query("sex != 'd'")
    office = Office(folder, deaths.assign(report_date=deaths["report_date"] + pd.Timedelta(days=4)), ["sex"])
    for week in range(26, 28):
        office.publish(week)
    return office


def with_total_rows(folder):
    """Each row stands once more under the district "Insgesamt", and the newest week has two deaths so far."""
    deaths = simulate(20, 24, seed=1).query("report_date < '2019-06-24'")
    deaths = deaths.drop(deaths.index[deaths["death_date"] >= "2019-06-17"][2:])
    rows = deaths.groupby(["death_date", "report_date", "district"]).size().reset_index(name="count")
    totals = rows.groupby(["death_date", "report_date"])["count"].sum().reset_index()
    office = Office(folder, pd.concat([rows, totals.assign(district="Insgesamt")]))
    office.publish(24)
    return office


def with_a_raised_threshold(folder):
    office = Office(folder, simulate(8, 40, seed=1))
    office.publish(24)
    office.edit("mask_below = 3", "mask_below = 10")
    office.publish(25)
    return office


CASES = (by_sex, by_sex_and_slow, with_total_rows, with_a_raised_threshold)


def main():
    from sterbefall.edition import accuracy
    from sterbefall.publication.weekly import files

    def write_data_files(edition, job, beside):
        for name, write in beside.items():
            write(job.out / name)
        return tuple(job.out / name for name in beside)

    files.render_edition, accuracy.SPAN = write_data_files, 2
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch, tarfile.open(FILE, "w:xz") as archive:
        for case in CASES:
            site = case(Path(scratch, case.__name__)).site
            for file in sorted([*site.rglob("*.csv"), *site.rglob("weekly.json")]):
                archive.add(file, Path(case.__name__, file.relative_to(site)))


if __name__ == "__main__":
    main()
