"""The Berlin method straight from its rules, by loops over the rows, with no code of the package."""

from functools import cache
from itertools import combinations

import numpy as np

from tests.nowcast.registers import week_number


class BruteForce:
    def __init__(self, register):
        self.died, self.reported = (
            week_number(register[name]).to_numpy() for name in ("death_date", "report_date")
        )
        self.count, self.district = register["count"].to_numpy(), register["district"].to_numpy()
        names = sorted(set(self.district))
        self.sets = [members for size in range(len(names)) for members in combinations(names, size + 1)]
        self.known = cache(self._known)

    def _known(self, week, by, districts=None):
        rows = (self.died == week) & (self.reported <= by)
        return (
            self.count[rows & np.isin(self.district, districts)].sum()
            if districts
            else self.count[rows].sum()
        )

    def estimates(self, now, lag, window, offset):
        """By estimator, after the floor."""
        span = range(now - offset - window + 1, now - offset + 1)
        y = np.array([self.known(week, now) for week in span], float)
        reported, fits = self.known(now - lag, now), []
        for members in self.sets:
            z = np.array([self.known(week, week + lag, members) for week in span], float)
            if np.ptp(z) and np.ptp(y) and reported:
                dz, dy = z - z.mean(), y - y.mean()
                line = y.mean() + dz @ dy / (dz @ dz) * (self.known(now - lag, now, members) - z.mean())
                fits.append(((dz @ dy) ** 2 / (dz @ dz) / (dy @ dy), line))
        top = max((r2 for r2, _ in fits), default=0)
        line = next((line for r2, line in fits if r2 >= top - 1e-12), y.mean())
        found = {"regression": line, "moving-average": y.mean(), "combination": (line + y.mean()) / 2}
        return {
            name: max(value, reported)
            for name, value in found.items()
            if window >= 3 or name == "moving-average"
        }

    def errors(self, now, lag, judged):
        """Each candidate's errors at the `judged` newest times whose week is not among the ten newest."""
        times = range(now - 10 + lag - judged + 1, now - 10 + lag + 1)
        errors = {}
        for offset in range(lag, 27):
            for window in range(1, min(52, times[0] + 1 - offset) + 1):
                for time in times:
                    for name, value in self.estimates(time, lag, window, offset).items():
                        errors.setdefault((name, window, offset), []).append(
                            value - self.known(time - lag, now)
                        )
        return errors
