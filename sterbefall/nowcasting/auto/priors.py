"""Lists the statistical constants of `auto`'s model. The equations are in docs/auto.md.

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
    # --- method.py
    memory: Conventional[int] = 160  # Weeks of history that the model reads.
    open_weeks: Conventional[int] = 13  # the fewest weeks that are estimated together
    most_open_weeks: Conventional[int] = 26
    settled_share: Conventional[float] = 0.9  # Completeness above which a week counts as nearly complete.
    # Weeks that give a unit's size, its usual range and the withdrawals.
    recent_weeks: Conventional[int] = 26

    # --- guards.py
    shortest_history: Conventional[int] = 13
    fewest_deliveries: Conventional[int] = 8
    # Largest share of deaths that may be assumed to come later than any delay seen.
    most_assumed: Conventional[float] = 1 / 3
    # EP has failed if its last round moved more standard deviations than this.
    unsettled: Conventional[float] = 0.5
    incredible: Conventional[float] = 5  # An estimate above this multiple of the largest week is refused.
    # An estimate is refused if the simple ladders exceed this multiple of its upper bound.
    contradicted: Conventional[float] = 2
    # For that test the ladders are first lowered by so many standard deviations.
    ladder_sds: Conventional[float] = 3

    # --- units.py
    most_units: Conventional[int] = 16
    smallest_unit: Conventional[float] = 5  # Fewest deaths a week for a district to be modelled by itself.
    batching: Tuned[float] = 3  # a unit that skips one week in so many sends batches
    # Spans of weeks in which a change of districts is looked for.
    change_spans: Conventional[tuple[int, ...]] = (3, 6, 13)
    change_deaths: Conventional[float] = 10  # Fewest deaths of a district that counts as changed.
    # Smallest share of all deaths of a district that counts as changed.
    change_share: Conventional[float] = 0.02
    change_factor: Conventional[float] = 4  # Factor by which a changed district leaves its past range.

    # --- ladder.py
    half_life: Tuned[float] = 39  # Half-life of the weights in the usual development ratios.
    own_delays: Tuned[int] = 3  # the first delays are a unit's own, and no part of the tail
    # Prior weight, in deaths, of the pooled development ratio in a unit's ratio.
    pooled_deaths: Tuned[float] = 5
    # That weight grows by the deaths among which so many late reports are expected.
    pooled_late: Tuned[float] = 3
    least_growth: Conventional[float] = 3e-5  # Floor on the late share in that weight, which keeps it finite.
    # Power of the inverse-size weights: at 1 all weeks count alike, at 0 all deaths.
    size_weight: Tuned[float] = 0.5
    # Floor on a week's size in those weights, as a share of the median week.
    smallest_week: Conventional[float] = 0.25
    # Half-life of the neighbouring weeks that fill a young week's first guess.
    neighbour_half_life: Tuned[float] = 6
    # Prior mean and standard deviation of the exponent of the power-law tail.
    tail_exponent: Tuned[Values] = (2.2, 0.5)
    # Grid of that exponent: from, to, number of points.
    tail_exponents: Conventional[Values] = (1.2, 4.0, 15)
    # Cap on the effective sample size of late reports, which come in batches.
    tail_reports: Tuned[float] = 50
    tail_weeks: Tuned[float] = 2  # prior weight of the power law
    # Upper limit on the share of a count that one late week adds.
    tail_most_growth: Conventional[float] = 0.5

    # --- signals.py
    # Half-life and prior coefficient of each chain ladder on recent reports.
    recent_ladders: Tuned[Pairs] = ((1, 0.1), (3, 0.15))
    recent_deaths: Tuned[float] = 60  # prior weight of the usual ratios in a recent ladder
    # Prior coefficients of Christmas, holidays and absent reports.
    closure_effects: Tuned[Values] = (0.1, 0.3, 0.8)
    signal_precision: Tuned[float] = 60  # Prior precision of a signal's coefficient.
    # Prior precision of a closure's coefficient; closures are rare and their effect large.
    closure_precision: Tuned[float] = 2
    closure_sd: Tuned[float] = 0.5  # Standard deviation of a closure's signal, relative to its size.
    # A week that loses this share of its work is left out of the signals of speed.
    disrupted: Tuned[float] = 0.35
    aftermath: Tuned[int] = 2  # So many weeks after a disrupted one are left out too.
    # Half-life of the moving average with which a week's deaths are compared.
    load_half_life: Tuned[float] = 8
    # Pseudo-count in that comparison, so that small counts show no workload.
    load_deaths: Conventional[float] = 10
    margin: Tuned[float] = 0.22  # Offset in the log odds of completeness, relative to the usual share.

    # --- completeness.py
    # Half-life of the weights of past weeks in the regression of completeness.
    past_half_life: Tuned[float] = 104
    # Share of the second-order (delta method) bias of a score that is removed.
    bias_correction: Tuned[float] = 0.75
    refits: Conventional[int] = 2  # Reweighting rounds of the robust regression.
    robust_scale: Conventional[float] = 2  # Standardised residual from which an observation loses weight.
    weekly_evidence: Tuned[float] = 10  # Effective sample size of one week's cells.
    ridge: Tuned[float] = 0.1  # Ridge penalty, relative to each signal's own information.
    # Share of the binomial variance that is added in the regression's weights.
    noise_floor: Tuned[float] = 0.2
    first_variance: Tuned[float] = 0.1  # Prior variance of a score, with a prior weight of one week.
    # Share of a variance's standard error that is kept where sampling noise explains all of it.
    hidden_variance: Tuned[float] = 0.4
    variance_smoothing: Tuned[float] = 0.2  # weight of the neighbouring lags
    volatility_half_life: Tuned[float] = 8  # Half-life of the recent residuals that scale all variances.
    volatility_weeks: Conventional[float] = 2  # prior weight of the usual variance
    mean_weeks: Tuned[float] = 25  # prior weight of the usual share
    change_sd: Tuned[float] = 0.4  # Standard deviation of a signal of speed, relative to its size.
    shape_weeks: Tuned[float] = 3  # prior weight of the normal shape
    # Slopes of the slow and the fast tail, in standard deviations per normal score.
    outer_slopes: Tuned[Values] = (2.5, 1.7)
    lag_correlation: Conventional[Pair] = (0.1, 0.95)  # Limits of the correlation between lags.
    unit_correlation: Conventional[Pair] = (0.05, 0.9)  # Limits of the correlation between units.
    common: Tuned[float] = 0.6  # the part of the measured correlation between units that is used
    # Standardised residuals are winsorised here, for the correlations and the volatility.
    largest_residual: Conventional[float] = 3

    # --- level.py
    year: Derived[float] = 52.18
    level_variance: Conventional[float] = 4  # Prior variance of the intercept, which is nearly flat.
    season_sds: Tuned[Values] = (0.015, 0.07)
    second_peak: Tuned[float] = 0.25  # variance of the half-yearly cycle over that of the yearly one
    second_peak_years: Conventional[float] = 1.5  # Years of history that the half-yearly cycle needs.
    trend_sds: Tuned[Values] = (0.025, 0.08)
    trend_length: Conventional[float] = 100
    calm_heights: Tuned[Values] = (0.01, 0.025, 0.05, 0.1)  # standard deviations of the waves
    wild_heights: Tuned[Values] = (0.2, 0.45, 1.0)
    rough_lengths: Tuned[Values] = (2.5, 8)  # Length scales of the waves with an exponential kernel.
    # Length scales of the Matérn waves; the second is for the high waves only.
    smooth_lengths: Tuned[Values] = (3, 7)
    usual_height: Tuned[float] = 0.05  # above it, a height's prior falls with its square
    jitter: Tuned[Values] = (0.3, 0.05)  # weekly noise as a part of the height, and its limit
    discount: Tuned[float] = 0.985  # Weekly discount factor in the kernels' likelihood.
    temper: Tuned[float] = 0.7  # Power by which that likelihood is tempered.
    unlikely: Conventional[float] = 3e-3  # a kernel with less weight is dropped
    # Degrees of freedom of Student's t for forecast errors, so that no outlier decides.
    degrees_of_freedom: Conventional[float] = 8
    new_waves: Tuned[Pairs] = ((0.15, 0.08), (0.45, 0.008), (1.2, 0.001))  # log height, and probability
    wave_rise: Tuned[float] = 4  # time constant of a new wave
    share_weeks: Conventional[int] = 78  # Weeks from which a unit's share of the deaths is learnt.
    # Candidate standard deviations of the steps of that share's random walk.
    share_steps: Tuned[Values] = (0.004, 0.012, 0.03, 0.07, 0.15)
    share_noises: Tuned[Values] = (0.005, 0.03, 0.07, 0.15)
    share_pooling: Tuned[float] = 2  # weight of all units' mean fit in a unit's choice among those
    # Widens the shares' prior, since a wave reaches the districts at different times.
    share_widening: Tuned[float] = 1.8
    share_jump: Conventional[float] = 6  # standard deviations that mark a change of boundaries
    new_unit: Conventional[Values] = (8, 20, 0.5)  # empty closed weeks, deaths since, and its step

    # --- likelihood.py, posterior.py
    held_back: Tuned[float] = 0.005  # Prior probability that a part of a cell's usual reports is held back.
    # Prior probability that a cell's deaths are an outlier from the level.
    odd_week: Conventional[float] = 0.03
    odd_sd: Conventional[float] = 0.2  # Standard deviation of such an outlier on the log scale.
    # The probability of an outlier is multiplied by the usual completeness to this power.
    odd_power: Conventional[float] = 30
    # Size, in standard deviations, and probability of each shock to all reporting.
    shocks: Tuned[Pairs] = ((1.2, 0.03), (3.0, 0.005))
    shock_persistence: Tuned[float] = 0.9  # Autocorrelation of a shock from lag to lag.
    overdue_score: Derived[float] = -2.33  # the normal distribution's 1% quantile
    most_rounds: Conventional[int] = 40
    # EP has converged when no cell moves more standard deviations than this in a round.
    settled: Conventional[float] = 0.03
    damping: Conventional[float] = 0.6
    most_gain: Conventional[float] = 1.0  # Upper limit on an EP site's gain in log likelihood.

    # --- tail.py
    tail_most_sd: Tuned[float] = 0.5  # Upper limit on the standard deviation of the late tail's log factor.
    tail_start: Tuned[int] = 8  # Earliest delay at which the late tail begins.
    tail_share: Tuned[float] = 0.06  # The tail begins no sooner than when only this share is missing.
    tail_proof: Tuned[float] = 17  # that standard deviation is (this / weeks that have reached the tail)²

    # --- track_record.py
    replayed_weeks: Conventional[int] = 60
    older_lags: Conventional[int] = 2  # Lags beyond those estimated, from which the level starts.
    # Half-lives of the chain ladders other than the usual one.
    simple_half_lives: Conventional[Values] = (8, 3, 1)
    credibility: Conventional[Values] = (1, 0)  # powers of the share: Benktander's method, the chain ladder
    # Below this completeness even the chain ladder borrows from the week before.
    least_share: Conventional[float] = 0.05
    # Weight of errors made in a gap or a closure; it is squared for the ratios.
    disrupted_weight: Tuned[float] = 0.1
    # Unit of the asinh scale: so many deaths, plus this share of the week's.
    error_unit: Tuned[Values] = (2, 0.01)
    score_half_life: Tuned[float] = 20  # Half-life of the errors that weight the ladders.
    error_half_life: Tuned[float] = 6  # Half-life of the errors that give the spread.
    bias_half_life: Tuned[float] = 2  # Half-life of the errors that give the bias.
    learning_rate: Tuned[float] = 2  # a ladder's weight is its loss to the power of −(this × weeks)
    lag_pooling: Conventional[float] = 0.5  # weight of the neighbouring lags' errors
    first_error: Conventional[float] = 0.3  # Prior mean absolute error, with a prior weight of one week.
    largest_error: Conventional[float] = 1.5  # Upper limit on the standard deviation of the errors.
    # With this share of the districts silent, the simple ladders get no weight.
    most_silent: Conventional[float] = 0.25

    # --- blend.py
    # Odds of the simple forecast against the model when both are equally precise.
    simple_odds: Tuned[float] = 0.1
    # Power of the precision in the weights; 2 would be inverse-variance weights.
    precision_power: Tuned[float] = 3
    # The model's stated precision is discounted by exp(this / weeks of history).
    unproven_weeks: Tuned[float] = 20
    simple_share: Tuned[float] = 0.65  # where less is in, the simple forecast's weight falls to 0
    # Factors on the spread below and above the median; the log scale overstates the skew.
    spread: Tuned[Pair] = (0.95, 0.84)
    spread_weeks: Tuned[float] = 7  # both are multiplied by exp(this / weeks of history)
    # Degrees of freedom of the simple forecast's Student distribution.
    error_freedom: Conventional[float] = 5
    outermost: Conventional[float] = 0.002  # Most extreme quantile that is taken from that distribution.

    # --- guards.py
    # Overdue reports get a note from this share of a week's deaths.
    overdue_share: Conventional[float] = 0.05
    # Log surplus of late reports (a third more than usual) that counts as slower reporting.
    slower: Conventional[float] = 0.3
    # The surplus must also exceed so many standard deviations of the usual errors.
    slower_sds: Tuned[float] = 0.6
    slower_lags: Conventional[int] = 3  # Both must hold at so many lags.


PRIORS = Priors()
