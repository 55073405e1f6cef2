"""Estimates by small neural networks on the newest counts, as the Berlin paper suggests."""

import warnings
from importlib.util import find_spec

import numpy as np
from threadpoolctl import threadpool_limits

from sterbefall.arrays import Floats
from sterbefall.errors import InputError
from sterbefall.nowcasting.delays import INCOMPLETE
from sterbefall.nowcasting.estimate import LAGS, Estimate, normal_estimate
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.triangle import Triangle

NEEDS = "neural-net needs scikit-learn. Install it with: pip install 'sterbefall[neural]'"
# Conventional for so few examples; none of these was tuned.
INPUTS = 14  # the newest weeks that a network sees
LEVEL_WEEKS = 4  # the oldest of these, whose mean is the unit of all counts
SPAN = 156  # past dates to learn from, as in the Berlin method
FOLDS, FEWEST_EXAMPLES = 4, 16
HIDDEN, PENALTY, ROUNDS = 8, 1.0, 200


def is_installed() -> bool:
    """Says whether scikit-learn, which the networks need, is installed."""
    return find_spec("sklearn") is not None


class NeuralNet:
    """Estimates by the mean of several networks, with errors from blocked cross-validation."""

    def __init__(self, options: NowcastOptions) -> None:
        if not is_installed():
            raise InputError(f"The method {NEEDS}")
        self._seed = options.seed

    def __call__(self, triangle: Triangle) -> Estimate:
        triangle.require_weeks(INPUTS + FEWEST_EXAMPLES + INCOMPLETE - 1, "the neural network")
        past = np.arange(INPUTS - 1, triangle.length - INCOMPLETE)[-SPAN:]
        times = np.append(past, triangle.length - 1)
        seen = np.take_along_axis(triangle.known_in(times), times[:, None] - np.arange(INPUTS), axis=1)
        unit = seen[:, -LEVEL_WEEKS:].mean(axis=1, keepdims=True).clip(0) + 1
        final = triangle.reported[past[:, None] - LAGS]
        # A network learns what is still to come, so that an untrained one gives the reported count.
        inputs, to_come = seen / unit, (final - seen[:-1, LAGS]) / unit[:-1]
        held_out, today = np.zeros_like(to_come), np.zeros(len(LAGS))
        for fold in np.array_split(np.arange(len(past)), FOLDS):
            rest = np.delete(np.arange(len(past)), fold)
            predicted = self._predict(inputs[rest], to_come[rest], inputs[[*fold, -1]])
            held_out[fold], today = predicted[:-1], today + predicted[-1] / FOLDS
        mse = (((held_out - to_come) * unit[:-1]) ** 2).mean(axis=0)
        return normal_estimate(triangle, seen[-1, LAGS] + today * unit[-1], mse, ())

    def _predict(self, inputs: Floats, targets: Floats, new: Floats) -> Floats:
        from sklearn.compose import TransformedTargetRegressor
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.neural_network import MLPRegressor
        from sklearn.pipeline import make_pipeline
        from sklearn.preprocessing import StandardScaler

        network = MLPRegressor(
            hidden_layer_sizes=(HIDDEN,),
            solver="lbfgs",
            alpha=PENALTY,
            max_iter=ROUNDS,
            random_state=self._seed,
        )
        model = TransformedTargetRegressor(
            make_pipeline(StandardScaler(), network), transformer=StandardScaler()
        )
        with warnings.catch_warnings(), threadpool_limits(1):
            warnings.simplefilter("ignore", ConvergenceWarning)  # stopping after ROUNDS is meant
            return np.asarray(model.fit(inputs, targets).predict(new))
