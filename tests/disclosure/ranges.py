"""Finds the range that a sum of unknown counts can take under linear constraints, by integer programming."""

from collections import defaultdict

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

MOST = 10_000  # above every count of the audited registers


class Counts:
    """Unknown whole numbers from 0 up. A sum of them is a dictionary from names to coefficients."""

    def __init__(self):
        self.places, self.sums, self.limits = defaultdict(lambda: len(self.places)), [], []

    def require(self, terms, least=-np.inf, most=np.inf):
        self.sums.append({self.places[name]: factor for name, factor in terms.items()})
        self.limits.append((least, most))

    def require_one_at_most(self, sums, most):
        """At least one of the sums does not exceed `most`."""
        switches = [("switch", len(self.sums), place) for place in range(len(sums))]
        for terms, switch in zip(sums, switches, strict=True):
            self.require({**terms, switch: MOST}, most=MOST + most)
        self.require(dict.fromkeys(switches, 1), least=1)

    def determined(self, questions):
        """Takes {label: (sum, values)}, and returns those sums that can take only one value, of `values`."""
        labels = list(questions)
        asked = [{self.places[name]: n for name, n in questions[label][0].items()} for label in labels]
        asked, rules = (
            self._matrix(asked),
            LinearConstraint(self._matrix(self.sums), *np.array(self.limits).T),
        )

        def solve(weights):
            result = milp(weights @ asked, constraints=rules, integrality=1, bounds=Bounds(0, MOST))
            assert result.success, f"The published figures contradict each other: {result.message}"
            return np.round(asked @ result.x)

        first = solve(np.zeros(len(labels)))
        left = np.array([value in questions[label][1] for label, value in zip(labels, first, strict=True)])
        # Two solutions that differ clear a sum. Random objectives clear most sums, and the rest are proved.
        rng = np.random.default_rng(0)
        for _ in range(12):
            if left.any():
                left &= solve(left * rng.choice([-3.0, -1, 1, 3], len(left))) == first
        for place in range(len(labels)):
            for sign in (1, -1):
                if left[place]:
                    left &= solve(sign * (np.arange(len(labels)) == place)) == first
        return {label: int(value) for label, value, is_so in zip(labels, first, left, strict=True) if is_so}

    def _matrix(self, sums):
        matrix = sparse.lil_array((len(sums), len(self.places)))
        for row, terms in enumerate(sums):
            for place, factor in terms.items():
                matrix[row, place] = factor
        return matrix.tocsr()
