import warnings
from collections import Counter

import numpy as np
import pytest

import wirework


@pytest.fixture(scope="session")
def worm():
    return wirework.read_connectome("varshney2011").select("chemical")


@pytest.fixture(scope="session")
def solve():
    def solve(experiment, **options):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", wirework.WireworkWarning)
            return wirework.reconstruct(experiment, **options)

    return solve


@pytest.fixture(scope="session")
def observe(worm):
    """A second simulator, punctum by punctum, that shares no code or assumption with the package's."""

    def observe(
        animals, *, bits=7, rates=0.5, dark=0.0, same=False, found=1.0, fault=None, share=0.0, spread=0.0
    ):
        rng, weights = np.random.default_rng(5), worm.matrix().astype(int)
        pre, post = (rng.random((2, animals, len(weights), bits)) < rates) @ 2 ** np.arange(bits)
        pre, post = (codes * (rng.random(codes.shape) >= dark) for codes in (pre, pre if same else post))
        rows = []
        for animal, chance in enumerate(np.broadcast_to(found, animals)):
            own = (
                rng.poisson(weights * rng.gamma(spread**-2, spread**2, weights.shape)) if spread else weights
            )
            sources, targets = (np.repeat(cells, own[own > 0]) for cells in np.nonzero(own))
            codes = np.c_[pre[animal, sources], post[animal, targets]]
            codes = codes[codes.all(1) & (rng.random(len(codes)) < chance)]
            wrong = rng.random((len(codes), 1)) < share
            if fault == "a bit on both sides":
                codes ^= wrong * 2 ** rng.integers(bits, size=codes.shape)
            elif fault == "every bit":
                codes ^= (
                    rng.random((*codes.shape, bits)) < 1 - (1 - share) ** (0.5 / bits)
                ) @ 2 ** np.arange(bits)
            elif fault == "random code":
                codes = np.where(wrong, rng.integers(2**bits, size=codes.shape), codes)
            elif fault == "another cell":
                codes[:, 1] = np.where(wrong[:, 0], rng.choice(post[animal], len(codes)), codes[:, 1])
            rows += [(animal, *pair, count) for pair, count in Counter(map(tuple, codes.tolist())).items()]
        return wirework.ColourExperiment(
            pre_codes=pre, post_codes=post, puncta=rows, pre_cells=worm.cells, post_cells=worm.cells
        )

    return observe
