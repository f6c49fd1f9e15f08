import warnings

import numpy as np
import pytest

import wirework


class Circuit:
    """A random circuit and trials on it, made without the package's simulator."""

    def __init__(self, n_pre=100, n_post=None, density=0.04, weights="counts", seed=0):
        self.rng = rng = np.random.default_rng(seed)
        shape = n_pre, n_post or n_pre
        drawn = {
            "counts": lambda: rng.geometric(0.4, shape),
            "continuous": lambda: rng.lognormal(0, 0.7, shape),
            "large": lambda: np.ceil(rng.lognormal(4, 1, shape)),
            "signed": lambda: rng.normal(0, 1, shape),
        }[weights]()
        self.weights = (rng.random(shape) < density) * drawn.astype(float)

    def label(self, trials, pre_rate=0.5, post_rate=0.5):
        self.pre = (self.rng.random((trials, self.weights.shape[0])) < pre_rate).astype(float)
        self.post = (self.rng.random((trials, self.weights.shape[1])) < post_rate).astype(float)
        return self

    def signal(self, relative_noise=0.0):
        clean = ((self.pre @ self.weights) * self.post).sum(1)
        return clean * (1 + relative_noise * self.rng.standard_normal(len(clean)))

    def reconstruct(self, signal=None, **options):
        signal = self.signal() if signal is None else signal
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", wirework.WireworkWarning)
            return wirework.reconstruct(
                wirework.Experiment(pre=self.pre, post=self.post, signal=signal), **options
            )

    def r2(self, estimate):
        return np.corrcoef(estimate.weights.ravel(), self.weights.ravel())[0, 1] ** 2


@pytest.fixture
def circuit():
    return Circuit
