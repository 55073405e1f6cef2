"""Lists the covariates' statistical constants. "Tuned" means on Berlin's deaths (docs/methods/heat.md)."""

import numpy as np

# Heat. All temperatures are quantiles of the place's own daily means.
CLIMATE_YEARS = 10  # conventional
WARM = 0.5  # conventional: colder weeks are left out of the learning, and their flu waves with them
ONSET = 0.75  # literature: mortality is lowest about here
HOT = 0.975  # literature: the limit of extreme heat. It only decides which days are named
EXTREME = 0.99  # literature: where relative risks are usually given
ACUTE = np.array([0.35, 0.3, 0.2, 0.15])  # conventional: the weights of a day and the days before it
LASTING = np.full(10, 0.1)  # conventional: likewise, for a long spell
MOST_STRAIN = 2.0  # conventional: the response is not extrapolated beyond twice the way from ONSET to EXTREME
KNOT = 0.6  # conventional: the strain from which the local curve may bend either way
# Of acute strain, its square, the square of lasting strain, and acute strain above KNOT.
RESPONSE_MEAN = np.array([0.03, 0.12, 0.08, 0])  # the sum is from the literature, and its split tuned
RESPONSE_SD = np.array([0.04, 0.08, 0.08, 0.2])  # literature: wide enough for the range between countries
EPISODE = 0.35  # conventional: by this share of its effect, one hot week differs from another as hot
EPISODE_FREEDOM = 2  # conventional: the degrees of freedom of that difference
LEVEL_WEEKS = 9  # conventional: their running median is the level that it is measured from
LEAST_WEIGHT = 0.3  # conventional: the share of the lag weights that must lie on days with a temperature
WARM_WEEKS = 260  # conventional: ten summers to learn from

# Indicators. A coefficient is in standard deviations of the log deaths for one of the indicator.
INDICATOR_WEEKS = 156  # conventional: the weeks to which an indicator is fitted
FEWEST_WEEKS = 8  # conventional
NO_EFFECT = 0.5  # conventional: the prior probability that an indicator has no effect
SLOPES = ((0.85, 0.5, 0.3), (0.15, 0.0, 1.0))  # tuned: probability, mean and standard deviation otherwise
LEADS = (0.8, 0.12, 0.05, 0.03)  # tuned: the probability that it runs 0, 1, 2 or 3 weeks ahead
LOG_ODDS = 1 / 3  # tuned: the prior odds that the indicator acts by its log and not linearly
LOG_SHIFT = 0.05  # conventional: the share of its mean that is added before the log, since it may be 0

# The level's own movement while an effect is learnt, as standard deviations of the log. Conventional.
SEASON = 0.07
TREND, TREND_WEEKS = 0.08, 100
WAVES, WAVE_WEEKS = (0.01, 0.025, 0.06, 0.15, 0.4, 1.0), (3, 8)
JITTER = 0.3  # the white noise of a week, relative to the waves' height
LEAST_SHARE = 0.1  # conventional: a week of which less has come in teaches nothing
