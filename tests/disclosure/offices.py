"""Small offices with simulated registers. This file also runs against 0.2.0, to make `released.tar.xz`."""

import numpy as np
import pandas as pd

import sterbefall as sf

START = pd.Timestamp("2019-01-07")


def simulate(a_week, weeks, seed, districts=(0.62, 0.3, 0.08)):
    """Simulated deaths, with a rare sex and a long tail of late reports."""
    rng = np.random.default_rng(seed)
    day = np.repeat(np.arange(7 * weeks), rng.poisson(a_week / 7, 7 * weeks))
    delay = rng.gamma(1.5, 3, len(day)) + (rng.random(len(day)) < 0.06) * rng.uniform(7, 42, len(day))
    died = np.datetime64(START, "D") + day
    return pd.DataFrame(
        {
            "death_date": died,
            "report_date": np.busday_offset(died + delay.astype(int), 0, "forward"),
            "district": rng.choice(list("ABCDEFGH"[: len(districts)]), len(day), p=districts),
            "age": np.clip(rng.normal(79, 13, len(day)), 0, 105).astype(int),
            "sex": rng.choice(["m", "w", "d"], len(day), p=(0.49, 0.5, 0.01)),
        }
    )


def tuesday(week):
    """The Tuesday after so many weeks of the register."""
    return str((START + pd.Timedelta(weeks=week, days=1)).date())


class Office:
    """A project that publishes from `deaths`, whatever the gate says of so few."""

    def __init__(self, folder, deaths, by=(), below=3, method="auto"):
        self.folder, self.deaths, self.by, self.site = folder, deaths, list(by), folder / "site"
        folder.mkdir(exist_ok=True)
        deaths.to_csv(folder / "export.csv", index=False)
        self.file = sf.init(folder, register=folder / "export.csv")
        self.edit('# engine = "auto"', 'engine = "embedded"')
        self.edit('# method = "auto"', f'method = "{method}"\nwindow = 4\noffset = 10')
        self.edit("# max_delay = 52", "max_delay = 12")
        self.edit("mask_below = 3", f"mask_below = {below}" + (f"\nby = {list(by)}" if by else ""))

    def edit(self, old, new):
        text = self.file.read_text("utf-8")
        assert old in text
        self.file.write_text(text.replace(old, new), "utf-8")

    def known(self, week):
        return self.deaths[self.deaths["report_date"] < tuesday(week)]

    def publish(self, week, **options):
        self.known(week).to_csv(self.folder / "export.csv", index=False)
        return sf.publish(self.folder, as_of=tuesday(week), force=True, **options)
