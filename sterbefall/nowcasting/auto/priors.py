"""Every statistical constant of the method auto. The equations are in docs/auto.md.

Derived: follows from a fact or from another constant. Conventional: a round value or a numerical setting
that was never fitted. Tuned: chosen by the scores of back-tests. Spans and half-lives are in weeks.
"""

from dataclasses import dataclass
from typing import Annotated, TypeVar

_T = TypeVar("_T")
Derived = Annotated[_T, "derived"]
Conventional = Annotated[_T, "conventional"]
Tuned = Annotated[_T, "tuned"]
Values = tuple[float, ...]
Pair = tuple[float, float]
Pairs = tuple[Pair, ...]

TINY = 1e-9  # keeps a division or a logarithm finite
HALF = 0.5  # added to a count, so that 0 has a logarithm


@dataclass(frozen=True)
class Priors:
    # method.py
    memory: Conventional[int] = 160  # the history that is read
    open_weeks: Conventional[int] = 13  # the fewest weeks that are estimated together
    most_open_weeks: Conventional[int] = 26
    settled_share: Conventional[float] = 0.9  # a week with more than this in counts as nearly complete
    recent_weeks: Conventional[int] = 26  # give a unit's size, its usual range and the withdrawals

    # guards.py
    shortest_history: Conventional[int] = 13
    fewest_deliveries: Conventional[int] = 8
    most_assumed: Conventional[float] = 1 / 3  # of the deaths, in a tail that no week has reached
    unsettled: Conventional[float] = 0.5  # standard deviations moved in the last round
    incredible: Conventional[float] = 5  # times the largest week
    contradicted: Conventional[float] = 2  # times a week's upper bound, which the simple ladders exceed
    ladder_sds: Conventional[float] = 3  # even when lowered by so many of their standard deviations

    # units.py
    most_units: Conventional[int] = 16
    smallest_unit: Conventional[float] = 5  # deaths a week
    batching: Tuned[float] = 3  # a unit that skips one week in so many sends batches
    change_spans: Conventional[tuple[int, ...]] = (3, 6, 13)  # in which a change of districts is looked for
    change_deaths: Conventional[float] = 10  # the least that a changed district has,
    change_share: Conventional[float] = 0.02  # and the least share of all deaths
    change_factor: Conventional[float] = 4  # by which it leaves its past range

    # ladder.py
    half_life: Tuned[float] = 39  # of the usual development ratios
    own_delays: Tuned[int] = 3  # the first delays are a unit's own, and no part of the tail
    pooled_deaths: Tuned[float] = 5  # prior weight of the pooled ratio in a unit's, in deaths,
    pooled_late: Tuned[float] = 3  # plus the deaths among which so many late reports are expected
    least_growth: Conventional[float] = 3e-5  # in that sum, so that it stays finite
    size_weight: Tuned[float] = 0.5  # 1: each week of death counts alike; 0: each death does
    smallest_week: Conventional[float] = 0.25  # of the median week, in those weights
    neighbour_half_life: Tuned[float] = 6  # of the weeks that fill a young week's first guess
    tail_exponent: Tuned[Values] = (2.2, 0.5)  # mean and standard deviation of the power law's
    tail_exponents: Conventional[Values] = (1.2, 4.0, 15)  # its grid: from, to, points
    tail_reports: Tuned[float] = 50  # late reports come in batches, so they count as so many at most
    tail_weeks: Tuned[float] = 2  # prior weight of the power law
    tail_most_growth: Conventional[float] = 0.5  # in one week

    # signals.py
    recent_ladders: Tuned[Pairs] = ((1, 0.1), (3, 0.15))  # half-life, and prior effect
    recent_deaths: Tuned[float] = 60  # prior weight of the usual ratios in a recent ladder
    closure_effects: Tuned[Values] = (0.1, 0.3, 0.8)  # prior, of Christmas, holidays and absent reports
    signal_precision: Tuned[float] = 60  # prior precision of an effect,
    closure_precision: Tuned[float] = 2  # and of a closure's: they are rare, and their effect is large
    closure_sd: Tuned[float] = 0.5  # of a closure's signal, as a part of its size
    disrupted: Tuned[float] = 0.35  # a week that loses this much of its work says nothing of speed,
    aftermath: Tuned[int] = 2  # nor do so many after it
    load_half_life: Tuned[float] = 8  # of the weeks with which a week's deaths are compared
    load_deaths: Conventional[float] = 10  # added to them, so that small counts show no load
    margin: Tuned[float] = 0.22  # of the log odds, as a part of the usual share

    # completeness.py
    past_half_life: Tuned[float] = 104  # of past completeness
    chance_lift: Tuned[float] = 0.75  # of the second-order term, which overstates it for small counts
    refits: Conventional[int] = 2  # of the robust regression
    robust_scale: Conventional[float] = 2  # standard deviations, from which a residual loses weight
    weekly_evidence: Tuned[float] = 10  # independent observations in one week's cells
    ridge: Tuned[float] = 0.1  # of each signal's own information
    noise_floor: Tuned[float] = 0.2  # of the binomial variance, added in the regression's weights
    first_variance: Tuned[float] = 0.1  # of a score, with the weight of one week
    hidden_variance: Tuned[float] = 0.4  # of a variance's standard error, kept where chance explains all
    variance_smoothing: Tuned[float] = 0.2  # weight of the neighbouring lags
    volatility_half_life: Tuned[float] = 8  # of the residuals that scale all variances
    volatility_weeks: Conventional[float] = 2  # prior weight of the usual variance
    mean_weeks: Tuned[float] = 25  # prior weight of the usual share
    change_sd: Tuned[float] = 0.4  # of a signal of speed, as a part of its size
    shape_weeks: Tuned[float] = 3  # prior weight of the normal shape
    outer_slopes: Tuned[Values] = (2.5, 1.7)  # slow and fast, in standard deviations per normal score
    lag_correlation: Conventional[Pair] = (0.1, 0.95)  # its limits
    unit_correlation: Conventional[Pair] = (0.05, 0.9)  # its limits
    common: Tuned[float] = 0.6  # the part of the measured correlation between units that is used
    largest_residual: Conventional[float] = 3  # standard deviations, in those correlations and the volatility

    # level.py
    year: Derived[float] = 52.18
    level_variance: Conventional[float] = 4  # of the constant: next to flat
    season_sds: Tuned[Values] = (0.015, 0.07)
    second_peak: Tuned[float] = 0.25  # variance of the half-yearly cycle over that of the yearly one
    second_peak_years: Conventional[float] = 1.5  # the history that it needs
    trend_sds: Tuned[Values] = (0.025, 0.08)
    trend_length: Conventional[float] = 100
    calm_heights: Tuned[Values] = (0.01, 0.025, 0.05, 0.1)  # standard deviations of the waves
    wild_heights: Tuned[Values] = (0.2, 0.45, 1.0)
    rough_lengths: Tuned[Values] = (2.5, 8)  # of waves with exponential correlation
    smooth_lengths: Tuned[Values] = (3, 7)  # of Matérn waves; the second for wild ones only
    usual_height: Tuned[float] = 0.05  # above it, a height's prior falls with its square
    jitter: Tuned[Values] = (0.3, 0.05)  # weekly noise as a part of the height, and its limit
    discount: Tuned[float] = 0.985  # per week, in judging the kernels
    temper: Tuned[float] = 0.7  # power of their likelihood
    unlikely: Conventional[float] = 3e-3  # a kernel with less weight is dropped
    degrees_of_freedom: Conventional[float] = 8  # of a forecast error, so that no odd week decides
    new_waves: Tuned[Pairs] = ((0.15, 0.08), (0.45, 0.008), (1.2, 0.001))  # log height, and probability
    wave_rise: Tuned[float] = 4  # time constant of a new wave
    share_weeks: Conventional[int] = 78  # from which a unit's share is learnt
    share_steps: Tuned[Values] = (0.004, 0.012, 0.03, 0.07, 0.15)  # standard deviations of its random walk
    share_noises: Tuned[Values] = (0.005, 0.03, 0.07, 0.15)
    share_pooling: Tuned[float] = 2  # weight of all units' mean fit in a unit's choice among those
    share_widening: Tuned[float] = 1.8  # a wave reaches the districts at different times
    share_jump: Conventional[float] = 6  # standard deviations that mark a change of boundaries
    new_unit: Conventional[Values] = (8, 20, 0.5)  # empty closed weeks, deaths since, and its step

    # likelihood.py, posterior.py
    mishap: Tuned[float] = 0.005  # that a count lacks any part of its usual reports
    odd_week: Conventional[float] = 0.03  # that its deaths depart from the level,
    odd_sd: Conventional[float] = 0.2  # with this standard deviation on the log scale,
    odd_power: Conventional[float] = 30  # times the usual share to this power
    shocks: Tuned[Pairs] = ((1.2, 0.03), (3.0, 0.005))  # to all reporting: standard deviations, probability
    shock_persistence: Tuned[float] = 0.9  # from lag to lag
    overdue_score: Derived[float] = -2.33  # the normal distribution's 1% quantile
    most_rounds: Conventional[int] = 40
    settled: Conventional[float] = 0.03  # the largest move of a cell in a round, in standard deviations
    damping: Conventional[float] = 0.6
    most_gain: Conventional[float] = 1.0  # in log likelihood, that a site may promise

    # tail.py
    tail_most_sd: Tuned[float] = 0.5  # of the late tail's log factor
    tail_start: Tuned[int] = 8  # the tail begins at this delay,
    tail_share: Tuned[float] = 0.06  # or later, once no more than this is missing
    tail_proof: Tuned[float] = 17  # that standard deviation is (this / weeks that have reached the tail)²

    # track_record.py
    replayed_weeks: Conventional[int] = 60
    older_lags: Conventional[int] = 2  # beyond those estimated, from which the level starts
    simple_half_lives: Conventional[Values] = (8, 3, 1)  # of the ladders beside the usual one
    credibility: Conventional[Values] = (1, 0)  # powers of the share: Benktander's method, the chain ladder
    least_share: Conventional[float] = 0.05  # below it, even the ladder leans on the week before
    disrupted_weight: Tuned[float] = 0.1  # of errors made in a gap or a closure; squared for the ratios
    error_unit: Tuned[Values] = (2, 0.01)  # deaths, plus this share of the week's
    score_half_life: Tuned[float] = 20  # of the errors that weigh the ladders,
    error_half_life: Tuned[float] = 6  # of those that give the spread,
    bias_half_life: Tuned[float] = 2  # and of those that give the bias
    learning_rate: Tuned[float] = 2  # a ladder's weight is its loss to the power of −(this × weeks)
    lag_pooling: Conventional[float] = 0.5  # weight of the neighbouring lags' errors
    first_error: Conventional[float] = 0.3  # with the weight of one week
    largest_error: Conventional[float] = 1.5  # standard deviation
    most_silent: Conventional[float] = 0.25  # with this share of the districts silent, they get no weight

    # blend.py
    simple_odds: Tuned[float] = 0.1  # of the simple forecast against a model that claims the same precision
    precision_power: Tuned[float] = 3  # 2 would be weights by inverse variance
    unproven_weeks: Tuned[float] = 20  # the model's claim is doubted by exp(this / weeks of history)
    simple_share: Tuned[float] = 0.65  # where less is in, the simple forecast's weight falls to 0
    spread: Tuned[Pair] = (0.95, 0.84)  # below and above the median: the log scale overstates the skew
    spread_weeks: Tuned[float] = 7  # both are multiplied by exp(this / weeks of history)
    error_freedom: Conventional[float] = 5  # of the simple forecast's Student distribution
    outermost: Conventional[float] = 0.002  # its most extreme quantile

    # guards.py
    overdue_share: Conventional[float] = 0.05  # of a week's deaths
    slower: Conventional[float] = 0.3  # log surplus of late reports: a third more than usual,
    slower_sds: Tuned[float] = 0.6  # and so many standard deviations of the usual errors,
    slower_lags: Conventional[int] = 3  # at so many lags


PRIORS = Priors()
