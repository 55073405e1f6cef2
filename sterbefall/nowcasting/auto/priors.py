"""Lists the statistical constants of `auto`. The equations are in docs/methods/auto.md.

Tuned: chosen by the scores of back-tests. Conventional: a round value or a numerical setting that no score
has decided. Derived: follows from a fact. A grid or a pair counts as one constant. Spans and half-lives are
in weeks.

Two other sets of constants steer `auto`: the limits in deliveries/detect.py, which say what counts as a
silent day or week and are conventional, and with --temperature or --indicator those in covariates/priors.py.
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

YEAR = 52  # weeks
TINY = 1e-9  # keeps a division or a logarithm finite
HALF = 0.5  # added to a count, so that 0 has a logarithm


@dataclass(frozen=True)
class Priors:
    """Holds the constants, by the part that uses them."""

    # --- All parts
    half_life: Tuned[float] = 39  # of what is usual
    recent_half_life: Tuned[float] = 8  # of what has lately been so
    short_half_life: Tuned[float] = 2  # of what is so now
    # With so many weeks of history, what was learnt from them is half trusted.
    unproven_weeks: Tuned[float] = 20
    prior_weeks: Conventional[float] = 2  # a weak prior counts as so many weeks of evidence

    # --- method.py
    memory: Conventional[int] = 160  # Weeks of history that the model reads.
    open_weeks: Conventional[int] = 13  # the fewest weeks that are estimated together
    most_open_weeks: Conventional[int] = 26
    settled_share: Conventional[float] = 0.9  # Completeness above which a week counts as nearly complete.
    # Weeks that give a unit's size, its usual range and the withdrawals.
    recent_weeks: Conventional[int] = 26

    # --- units.py
    most_units: Conventional[int] = 16
    smallest_unit: Conventional[float] = 5  # Fewest deaths a week for a district to be modelled by itself.
    # Spans of weeks in which a change of districts is looked for.
    change_spans: Conventional[tuple[int, ...]] = (3, 6, 13)
    change_deaths: Conventional[float] = 10  # Fewest deaths of a district that counts as changed.
    # Smallest share of all deaths of a district that counts as changed.
    change_share: Conventional[float] = 0.02
    change_factor: Conventional[float] = 4  # Factor by which a changed district leaves its past range.

    # --- backlog.py
    whole_week: Conventional[float] = 0.8  # A week that first appears with this share is nearly whole.
    # Rise in the lower quartile of the reports' age per further week of work: between 1/4 and 1/2.
    age_per_work: Conventional[float] = 1 / 3
    backlog_sds: Tuned[float] = 2.5  # Standard deviations from which a backlog stands out.
    disrupted: Tuned[float] = 0.35  # Weeks of lost work from which a week is no ordinary one.
    aftermath: Tuned[int] = 2  # So many weeks after a disrupted one are not ordinary either.

    # --- ladder.py
    # A prior development ratio weighs as much as the deaths among which so many late reports are expected.
    pooled_late: Tuned[float] = 3
    least_growth: Conventional[float] = 3e-5  # Floor on the late share in that weight, which keeps it finite.

    # --- tail.py
    # Prior mean and standard deviation of the exponent of the power law.
    tail_exponent: Tuned[Pair] = (2.2, 0.5)
    # Grid of that exponent: from, to, number of points.
    tail_exponents: Conventional[Values] = (1.2, 4.0, 15)
    # Cap on the effective sample size of late reports, which come in batches.
    tail_reports: Tuned[float] = 50
    # Upper limit on the share of a count that one late week adds.
    tail_most_growth: Conventional[float] = 0.5
    tail_most_sd: Tuned[float] = 0.5  # Upper limit on the standard deviation of the late tail's log factor.

    # --- signals.py
    # Half-life and prior coefficient of each chain ladder on recent reports.
    recent_ladders: Tuned[Pairs] = ((1, 0.1), (3, 0.15))
    recent_deaths: Tuned[float] = 60  # prior weight of the usual ratios in a recent ladder
    # Prior coefficients of the backlog, of silent days, holidays, Christmas, and work carried over.
    delay_effects: Tuned[Values] = (0.9, 0.8, 0.3, 0.5, 0.2, 0.7)
    speed_precision: Tuned[float] = 10  # Prior precision of the coefficient of a signal of speed.
    delay_precision: Tuned[float] = 0.5  # Likewise for lost work, which is rare and has large effects.
    # Pseudo-count in the comparison of a week's deaths with earlier ones, so that few show no workload.
    load_deaths: Conventional[float] = 10
    margin: Tuned[float] = 0.22  # Offset in the log odds of completeness, relative to the usual share.

    # --- completeness.py
    refits: Conventional[int] = 2  # Reweighting rounds of the robust regression.
    robust_scale: Conventional[float] = 2  # Standardised residual from which an observation loses weight.
    first_variance: Tuned[float] = 0.1  # Prior variance of a score, with a prior weight of one week.
    # Share of a variance's standard error that is kept where sampling noise explains all of it.
    hidden_variance: Tuned[float] = 0.4
    change_sd: Tuned[float] = 0.4  # Standard deviation of a signal's effect, relative to its size.
    outer_slope: Conventional[float] = 2  # Beyond two standard deviations, the tails are twice as long.
    lag_correlation: Conventional[Pair] = (0.1, 0.95)  # Limits of the correlation between lags.
    unit_correlation: Conventional[Pair] = (0.05, 0.9)  # Limits of the correlation between units.
    common: Tuned[float] = 0.6  # the part of the measured correlation between units that is used
    upset_correlation: Tuned[float] = 0.6  # between neighbouring lags, of the errors after an upset
    # Standardised residuals are winsorised here, for the correlations and the volatility.
    largest_residual: Conventional[float] = 3

    # --- level.py
    year: Derived[float] = 52.18
    level_variance: Conventional[float] = 4  # Prior variance of the intercept, which is nearly flat.
    # Standard deviation of the season and of the trend. The prior of a higher wave falls with its square.
    slow_sd: Tuned[float] = 0.06
    trend_length: Conventional[float] = 100
    wave_heights: Tuned[Values] = (0.02, 0.05, 0.12, 0.3, 0.8)  # standard deviations
    wave_lengths: Tuned[Values] = (3, 7)  # A new wave has the first.
    jitter: Tuned[float] = 0.2  # weekly noise, as a part of the height
    unlikely: Conventional[float] = 3e-3  # a kernel with less weight is dropped
    # Degrees of freedom of Student's t for forecast errors, so that no outlier decides.
    degrees_of_freedom: Conventional[float] = 8
    new_waves: Tuned[Pairs] = ((0.15, 0.08), (0.45, 0.008), (1.2, 0.001))  # log height, and probability
    share_weeks: Conventional[int] = 78  # Weeks from which a unit's share of the deaths is learnt.
    # Candidate standard deviations of the steps of that share's random walk, and of its noise.
    share_sds: Tuned[Values] = (0.004, 0.012, 0.04, 0.12)
    # Widens the shares' prior, since a wave reaches the districts at different times.
    share_widening: Tuned[float] = 1.6
    share_jump: Conventional[float] = 6  # standard deviations that mark a change of boundaries
    new_unit: Conventional[Values] = (8, 20, 0.5)  # empty closed weeks, deaths since, and its step

    # --- likelihood.py, posterior.py
    held_back: Tuned[float] = 0.005  # Prior probability that a part of a cell's usual reports is held back.
    # Prior probability that a cell's deaths are an outlier from the level.
    odd_week: Conventional[float] = 0.03
    odd_sd: Conventional[float] = 0.2  # Standard deviation of such an outlier on the log scale.
    # The probability of an outlier is multiplied by the usual completeness to this power.
    odd_power: Conventional[float] = 30
    # Size, in standard deviations, and probability of a shock to all reporting.
    shock: Tuned[Pair] = (1.6, 0.03)
    overdue_score: Derived[float] = -2.33  # the normal distribution's 1% quantile
    most_rounds: Conventional[int] = 40
    # EP has converged when no cell moves more standard deviations than this in a round.
    settled: Conventional[float] = 0.03
    damping: Conventional[float] = 0.6
    most_gain: Conventional[float] = 1.0  # Upper limit on an EP site's gain in log likelihood.

    # --- second_opinion.py
    replayed_weeks: Conventional[int] = 60
    older_lags: Conventional[int] = 2  # Lags beyond those estimated, from which the level starts.
    # Half-lives of the chain ladders other than the usual one.
    simple_half_lives: Conventional[Values] = (8, 3, 1)
    credibility: Conventional[Values] = (1, 0)  # powers of the share: Benktander's method, the chain ladder
    # Below this completeness even the chain ladder borrows from the week before.
    least_share: Conventional[float] = 0.05
    # Unit of the asinh scale: so many deaths, plus this share of the week's.
    error_unit: Tuned[Pair] = (2, 0.01)
    lag_pooling: Conventional[float] = 0.5  # weight of the neighbouring lags' errors
    first_error: Conventional[float] = 0.3  # Prior mean absolute error, with a prior weight of one week.
    largest_error: Conventional[float] = 1.5  # Upper limit on the standard deviation of the errors.
    # With this share of the districts silent, the simple ladders get no weight.
    most_silent: Conventional[float] = 0.25
    # Odds of the simple forecast against the model when both are equally precise.
    simple_odds: Tuned[float] = 0.17
    spread: Tuned[float] = 0.88  # Factor on the spread, which the log scale overstates.
    # Degrees of freedom of the simple forecast's Student distribution.
    error_freedom: Conventional[float] = 5
    outermost: Conventional[float] = 0.002  # Most extreme quantile that is taken from that distribution.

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
    # Overdue reports get a note from this share of a week's deaths.
    overdue_share: Conventional[float] = 0.05
    # Log surplus of late reports (a third more than usual) that counts as slower reporting.
    slower: Conventional[float] = 0.3
    slower_sds: Tuned[float] = 0.5  # A sudden surplus must also exceed so many standard deviations.
    slower_lags: Conventional[int] = 3  # It must show at so many lags.


PRIORS = Priors()
