"""An audit of a published site. It reads only the site's files, and imports nothing from the package.

It reasons as a reader who knows the manual:

- A masked total lies between 1 and the threshold less 1, and counts never fall but by a correction.
- The groups of a column add up to the total, and no lower bound lies below its count.
- Among masked groups, at least one is low. In 0.2.0 a masked lower bound is small.
- A number in a note may be the sum of all weeks.
"""

import json
import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import combinations, pairwise

import pandas as pd

from tests.disclosure import printed
from tests.disclosure.ranges import Counts

WEEK = timedelta(7)


@dataclass(frozen=True)
class Finding:
    kind: str  # small-count, single-death, late-death, grand-total or printed
    where: str


def audit(site):
    """Returns all that a reader can work out, and should not."""
    folders = sorted(path.parent for path in site.glob("2*/weekly.json"))
    records = {folder.name: json.loads((folder / "weekly.json").read_bytes()) for folder in folders}
    reader = Reader(records)
    for name, rows in _rows_of_the_csv_files(site, folders):
        reader.read_rows(name, rows)
    found = [Finding(kind, f"{where} is {n}") for (kind, where), n in reader.solve().items()]
    found += [Finding("grand-total", name) for name, record in records.items() if _tells_the_sum(record)]
    return found + [Finding("printed", where) for where in printed.small_numbers(site, records)]


def _rows_of_the_csv_files(site, folders):
    def rows(table):
        return table.astype(object).where(table.notna(), None).to_dict("records")

    for folder in folders:
        for file in filter(lambda file: file.exists(), (folder / "weekly.csv", folder / "groups.csv")):
            yield folder.name, rows(pd.read_csv(file))
    if (site / "figures.csv").exists():
        for name, table in pd.read_csv(site / "figures.csv").groupby("edition"):
            yield name, rows(table.drop(columns="reported"))


def _tells_the_sum(record):
    counts = list(record["reported"].values())
    hidden, shown = counts.count(None), sum(filter(None, counts))
    # Only the least and the greatest sum of several masked weeks determine them.
    telling = range(1, record["mask_below"]) if hidden == 1 else (hidden, hidden * (record["mask_below"] - 1))
    text = json.dumps([record["notes"], record["forced"], [row["note"] for row in record["table"]]])
    numbers = re.findall(r"(?<![\d.-])\d+(?![\d-]|\.\d)", re.sub(r"(?<=\d),(?=\d{3})", "", text))
    return hidden > 0 and any(int(number) - shown in telling for number in numbers)


def mondays(label):
    """The weeks of 2024-W37 or of 2024-W37/2024-W40."""
    first, last = (date.fromisocalendar(int(end[:4]), int(end[6:]), 1) for end in (label[:8], label[-8:]))
    return [first + WEEK * later for later in range((last - first).days // 7 + 1)]


class Reader:
    """Collects what the editions say of each state of the register. A state is named like a folder."""

    def __init__(self, records):
        self.records, self.counts = records, Counts()
        self.states = defaultdict(set)  # by week
        self.codes = defaultdict(set)  # by column: the finest groups
        self.cells = set()  # of column, members and weeks, as some edition published them
        self.seen = {}  # the first edition with each set of rows, which later ones may carry over
        for record in records.values():
            for row in record["groups"]:
                self.codes[row["by"]].update(self._listed(record, row))
        for name, record in records.items():
            self._read_record(name, record)

    def _read_record(self, name, record):
        self._read_totals(name, record["reported"], record["mask_below"])
        for day, counts in record["earlier"].items():
            state = max((other for other in self.records if other[:10] == day and other < name), default=day)
            theirs = self.records[state]["parameters"] if state in self.records else {}
            if record["parameters"]["partial_week"] and not theirs.get("partial_week"):
                state += ", with the reports of its own week"
            self._read_totals(state, counts, record["mask_below"])
        self.read_rows(name, [*record["table"], *record["older"], *record["groups"]])

    def _read_totals(self, state, counts, below):
        for monday, count in counts.items():
            least, most = (1, below - 1) if count is None else (count, count)
            self.counts.require(self._total(state, [date.fromisoformat(monday)]), least, most)

    def read_rows(self, name, rows):
        periods = defaultdict(list)
        for row in rows:
            if row.get("by"):
                periods[row["by"], row["iso_week"]].append(row)
            elif (bound := row["lower"] or row["estimate"]) is not None:
                self.counts.require(self._total(name, mondays(row["iso_week"])), most=bound)
        for (by, label), groups in periods.items():
            figures = [(row["group"], row["as_of"], row["lower"], row["upper"]) for row in groups]
            first = self.seen.setdefault((by, label, repr(figures)), name)
            if first == name and groups[0]["as_of"] == name[:10]:
                self._read_groups(name, by, mondays(label), groups)

    def _read_groups(self, name, by, weeks, rows):
        record = self.records[name]
        below, is_old = record["mask_below"], "pooling" not in record
        # The groups of a week with a stand-in are drawn at random, and blur the interval of its period.
        told = [week for week in weeks if is_old or record["reported"][str(week)] is not None]
        hidden = []
        for row in rows:
            members = self._members(record, row)
            self.cells.add((by, members, tuple(weeks)))
            terms = self._group(name, told, by, members)
            if row["estimate"] is None:
                hidden += [terms] if "masked" in row else []
            elif told != weeks:
                self.counts.require(terms, most=row["estimate"])
            elif row["lower"] is not None:
                self.counts.require(terms, most=row["lower"])
            elif "masked" in row:
                self.counts.require(terms, most=below - 1)
        if hidden and told == weeks:
            self.counts.require_one_at_most(hidden, below - 1 if is_old else below)

    def _listed(self, record, row):
        return record["pooling"][row["by"]]["pools"][row["group"]] if "pooling" in record else [row["group"]]

    def _members(self, record, row):
        """A group that no pool lists counts with the last one."""
        pools = record.get("pooling", {}).get(row["by"], {}).get("pools", {})
        unlisted = (
            self.codes[row["by"]].difference(*pools.values()) if [row["group"]] == [*pools][-1:] else ()
        )
        return frozenset([*self._listed(record, row), *unlisted])

    def _total(self, state, weeks):
        for week in weeks:
            self.states[week].add(state)
        return {(state, week): 1 for week in weeks}

    def _group(self, state, weeks, by, members):
        return {(state, week, by, code): 1 for week in weeks for code in members}

    def solve(self):
        """Returns the value of each protected count that the figures leave no doubt about."""
        grouped = {(by, week) for by, _, weeks in self.cells for week in weeks}
        for week, states in self.states.items():
            columns = [by for by in self.codes if (by, week) in grouped]
            self._link(week, sorted(states), columns)
        questions = {}
        for by, members, weeks in self.cells:
            questions |= self._about_a_cell(by, members, weeks)
        for by, week in grouped:
            for code in self.codes[by]:
                questions |= self._about_a_cell(by, {code}, (week,))
        for week in self.states:
            for state, small in self._editions_of([week]):
                questions["small-count", f"{state}: the total of {week}"] = {(state, week): 1}, small
        return self.counts.determined(questions)

    def _link(self, week, states, columns):
        for state in states:
            for by in columns:
                self.counts.require(
                    {**self._group(state, [week], by, self.codes[by]), (state, week): -1}, 0, 0
                )
        for before, after in pairwise(states):
            if "correction" not in after:
                for cell in [(), *((by, code) for by in columns for code in self.codes[by])]:
                    self.counts.require({(after, week, *cell): 1, (before, week, *cell): -1}, least=0)

    def _editions_of(self, weeks):
        """Yields each edition that has these weeks, and the counts that all such editions protect."""
        names = [name for name, record in self.records.items() if str(weeks[-1]) in record["reported"]]
        for name in names:
            yield name, range(1, min(self.records[other]["mask_below"] for other in names))

    def _about_a_cell(self, by, members, weeks):
        questions, totals = {}, {}
        cell = f"{by} {'+'.join(sorted(members))} in the {len(weeks)} weeks from {weeks[0]}"
        for state, small in self._editions_of(weeks):
            questions["small-count", f"{state}: {cell}"] = self._group(state, weeks, by, members), small
            counts = [self.records[state]["reported"].get(str(week), 0) for week in weeks]
            if None not in counts:
                totals[state] = sum(counts)
            elif len(weeks) == 1 and (others := self.codes[by] - set(members)):
                label = f"{state}: the total is small, and the count outside {cell}"
                questions["single-death", label] = self._group(state, weeks, by, others), [0]
        for before, after in combinations(totals, 2):
            if abs(totals[after] - totals[before]) <= 1:
                change = self._group(after, weeks, by, members)
                change |= dict.fromkeys(self._group(before, weeks, by, members), -1)
                questions["late-death", f"from {before} to {after}: the change of {cell}"] = change, [-1, 1]
        return questions
