"""Step 3: log R = constant + effect × index + ARMA errors, fitted on the country."""

import warnings
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.signal import lfilter
from statsmodels.regression.linear_model import OLS
from statsmodels.tsa.arima.estimators.hannan_rissanen import hannan_rissanen

from sterbefall.arrays import Floats

_HIGHEST_ORDER = 3
_RUN_IN = 7  # residuals that still depend on how the recursion was started
_SIGNIFICANT = 2.0  # standard errors
_LEAST_INDEX_RANGE = 0.1


@dataclass(frozen=True, eq=False)
class Arma:
    """The lag polynomials, each starting with 1, and the standard deviation of the innovations."""

    ar: Floats
    ma: Floats
    sigma: float = 0.0

    @property
    def order(self) -> tuple[int, int]:
        return len(self.ar) - 1, len(self.ma) - 1

    def innovations(self, errors: Floats) -> Floats:
        return lfilter(self.ar, self.ma, errors)

    def forecast(self, errors: Floats, steps: int) -> Floats:
        """(..., day) to (..., step). All regions at once, where statsmodels takes one at a time."""
        shocks = np.concatenate([self.innovations(errors), np.zeros((*errors.shape[:-1], steps))], axis=-1)
        return lfilter(self.ma, self.ar, shocks)[..., -steps:]

    def standard_errors(self, steps: int) -> Floats:
        response = lfilter(self.ma, self.ar, np.eye(1, steps)[0])
        return self.sigma * np.sqrt(np.cumsum(response**2))


@dataclass(frozen=True, eq=False)
class Armax:
    constant: float
    effect: float
    effect_estimated: bool
    arma: Arma

    def forecast(self, log_r: Floats, index: Floats) -> Floats:
        """log R on the days that `index` (..., day) has beyond those of `log_r`."""
        known = log_r.shape[-1]
        mean = self.constant + self.effect * index
        return mean[..., known:] + self.arma.forecast(log_r - mean[..., :known], index.shape[-1] - known)


def fit_armax(log_r: Floats, index: Floats, assumed_effect: float) -> Armax:
    """The effect is estimated only where it is clearly positive: stricter measures must never raise R."""
    estimate = _estimate_effect(log_r, index) if np.ptp(index) >= _LEAST_INDEX_RANGE else None
    effect = assumed_effect if estimate is None else estimate
    rest = log_r - effect * index
    return Armax(float(rest.mean()), effect, estimate is not None, _best_arma(rest - rest.mean()))


def _estimate_effect(log_r: Floats, index: Floats) -> float | None:
    """Least squares, then again on series whitened by the ARMA model of its errors (Cochrane and Orcutt)."""
    design = np.vstack([np.ones(len(index)), index])
    arma = _best_arma(OLS(log_r, design.T).fit().resid)
    fit = OLS(arma.innovations(log_r)[_RUN_IN:], arma.innovations(design)[:, _RUN_IN:].T).fit()
    return float(fit.params[1]) if fit.params[1] > _SIGNIFICANT * fit.bse[1] else None


def _best_arma(errors: Floats) -> Arma:
    """The orders with the lowest BIC among the stationary and invertible fits."""
    fits = [Arma(np.ones(1), np.ones(1), float(errors[_RUN_IN:].std()))]
    if errors.std() > 1e-9:
        orders = product(range(1, _HIGHEST_ORDER + 1), range(_HIGHEST_ORDER + 1))
        fits += [fit for p, q in orders if (fit := _fit_arma(errors, p, q))]
    days = len(errors) - _RUN_IN
    return min(fits, key=lambda fit: 2 * days * np.log(max(fit.sigma, 1e-9)) + np.log(days) * sum(fit.order))


def _fit_arma(errors: Floats, p: int, q: int) -> Arma | None:
    # Exact likelihood often fails to converge, since ratios of moving sums have roots near the unit circle.
    with warnings.catch_warnings(action="error", category=UserWarning):
        try:
            fit, _ = hannan_rissanen(errors, p, q, demean=False, unbiased=False)
        except UserWarning:  # the series does not determine so many parameters, as when R stays at its cap
            return None
    if not (fit.is_stationary and fit.is_invertible):
        return None
    ar, ma = np.append(1, -fit.ar_params), np.append(1, fit.ma_params)
    return Arma(ar, ma, float(np.sqrt(np.mean(lfilter(ar, ma, errors)[_RUN_IN:] ** 2))))
