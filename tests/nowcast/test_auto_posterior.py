"""The numerical parts of auto against brute force, on cases small enough for it."""

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import block_diag
from scipy.special import expit, logsumexp, softmax

from sterbefall.nowcasting.auto.completeness import KNOTS
from sterbefall.nowcasting.auto.level import Mixture
from sterbefall.nowcasting.auto.likelihood import update_cells
from sterbefall.nowcasting.auto.posterior import Prior, update
from sterbefall.nowcasting.auto.priors import PRIORS
from sterbefall.nowcasting.auto.second_opinion import Forecast, Reporting, blend, simple_forecast
from tests.nowcast.registers import constants

NEVER = 1e-300


def moments(points, weight):
    mean = weight @ points
    return mean, (points - mean).T * weight @ (points - mean)


def cell_by_quadrature(count, logits, mean, covariance):
    """The model as docs/methods/auto.md states it, with a log-normal rate, on a fine grid."""
    axes = [np.linspace(-6, 6, 241) * np.sqrt(covariance[i, i]) + mean[i] for i in (0, 1)]
    grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    rate, usual = np.exp(grid[:, :1]), expit(logits[KNOTS == 0])
    share = expit(np.interp(grid[:, 1:], KNOTS, logits))
    kept, odd = (np.arange(60) + 0.5) / 60, stats.norm.ppf((np.arange(60) + 0.5) / 60)
    likelihood = (
        stats.poisson.pmf(count, rate * share)[:, 0]
        + PRIORS.held_back
        * stats.poisson.pmf(count, rate[:241] * usual * kept).mean(axis=1)[None].repeat(241, 0).ravel()
        + PRIORS.odd_week
        * usual**PRIORS.odd_power
        * np.tile(
            stats.poisson.pmf(count, rate[:241] * usual * np.exp(PRIORS.odd_sd * odd)).mean(axis=1), 241
        )
    )
    weight = likelihood * stats.multivariate_normal(mean, covariance).pdf(grid)
    return moments(grid, weight / weight.sum())


@pytest.mark.parametrize(
    ("count", "rate", "usual", "correlation"),
    [
        (0, 3, 0, 0),
        (45, 100, 0, 0.5),
        (80, 100, 0, -0.5),
        (900, 1000, 2, 0),
        (30, 200, 2, 0),  # reports held back
        (640, 1000, 6, 0),  # an odd week, or reports held back
    ],
)
def test_a_cell_agrees_with_quadrature(count, rate, usual, correlation):
    logits, mean = usual + 0.4 * KNOTS - 0.1 * KNOTS.clip(max=0) ** 2, np.array([np.log(rate), 0.2])
    sd = np.array([0.08, 0.9])
    covariance = np.outer(sd, sd) * [[1, correlation], [correlation, 1]]
    cells = update_cells(np.array([[count]]), logits[None, None], mean[None, None], covariance[None, None])
    true_mean, true_covariance = cell_by_quadrature(count, logits, mean, covariance)
    true_sd = np.sqrt(np.diag(true_covariance))
    assert (np.abs(cells.mean[0, 0] - true_mean) < 0.1 * true_sd).all()
    np.testing.assert_allclose(np.sqrt(np.diag(cells.covariance[0, 0])), true_sd, rtol=0.1)


def tiny_prior():
    """Two units and three lags. The level is calm, or with probability 0.2 higher and less certain."""
    near = 0.7 ** np.abs(np.subtract.outer(range(3), range(3)))
    common = Mixture(
        np.array([0.8, 0.2]),
        np.array([[0.0] * 6, [0.15, 0.1, 0.05, 0, 0, 0]]),
        np.array([block_diag(sd**2 * near, 0.4 * near) for sd in (0.08, 0.15)]),
    )
    centre = np.stack([np.log([[60.0] * 3, [25.0] * 3]), np.zeros((2, 3))], axis=-1)
    logits = np.array([[-1, 0.5, 2], [-2, 0, 1.5]])[..., None] + 0.5 * KNOTS
    return Prior(centre, common, np.array([block_diag(0.05**2 * near, 0.6 * near)] * 2), logits)


def by_importance_sampling(prior, reported, draws=200_000):
    """[draw, lag]: the rates of the missing deaths of both units together, resampled from the prior."""
    rng = np.random.default_rng(0)
    parts = zip(prior.common.mean, prior.common.covariance, prior.common.weight, strict=True)
    common = np.vstack([rng.multivariate_normal(mean, cov, round(draws * p)) for mean, cov, p in parts])
    fit, missing = 0, 0
    for own, centre, logits, counts in zip(prior.own, prior.centre, prior.logits, reported, strict=True):
        state = common + rng.multivariate_normal(np.zeros(6), own, draws)
        rate = np.exp(state[:, :3] + centre[:, 0])
        share = expit(np.array([np.interp(state[:, 3 + k], KNOTS, logits[k]) for k in range(3)]).T)
        fit += (counts * np.log(rate * share) - rate * share).sum(axis=1)
        missing += rate * (1 - share)
    assert np.exp(2 * logsumexp(fit) - logsumexp(2 * fit)) > 1000  # effective draws
    return missing[rng.choice(draws, 20_000, p=softmax(fit))]


@pytest.mark.parametrize(
    "reported", [[[16, 37, 53], [3, 12, 20]], [[28, 50, 58], [6, 18, 24]], [[8, 27, 50], [0, 8, 19]]]
)
def test_the_posterior_agrees_with_importance_sampling(reported):
    prior, reported = tiny_prior(), np.array(reported, float)
    with constants(held_back=NEVER, odd_week=NEVER):
        rates = sum(update(prior, reported).missing_rates(3, 20_000, np.random.default_rng(1))).T
    true = by_importance_sampling(prior, reported)
    # The sum over the lags is right only if the dependence is.
    rates, true = (np.column_stack([each, each.sum(axis=1)]) for each in (rates, true))
    ours, theirs = (np.quantile(each, [0.05, 0.5, 0.95], axis=0) for each in (rates, true))
    assert (np.abs(ours - theirs) < 0.3 * true.std(axis=0)).all()


def test_the_simple_forecast_is_exact_where_every_week_develops_alike():
    share = np.array([0.5, 0.8, 0.9, 0.95, 1, 1])
    age = np.minimum(np.arange(6), np.arange(80)[::-1, None])
    calm = np.zeros(80)
    forecast = simple_forecast(Reporting(1000 * share[age], share[:-1] / share[1:], calm, calm > 0, 0), 5)
    np.testing.assert_allclose(forecast.unit * np.sinh(forecast.centre), 1000 * (1 - share[:5]), atol=0.01)
    np.testing.assert_allclose(forecast.surplus, 0, atol=1e-6)


def test_the_blend_keeps_the_order_of_the_draws_and_follows_the_more_precise_side():
    rng = np.random.default_rng(0)
    growth = np.round(1000 * np.exp(0.2 * rng.normal(size=(4000, 1)).repeat(2, axis=1))).astype(int)
    simple = Forecast(np.ones(2), np.arcsinh([1500, 1500]), np.array([0.02, 1]), np.ones(2), np.zeros(2))
    joined = blend(growth, simple, 160, 0, rng)
    assert np.median(joined, axis=0) == pytest.approx([1500, 1000], rel=0.02)
    assert stats.spearmanr(growth[:, 0], joined[:, 0]).statistic > 0.99
