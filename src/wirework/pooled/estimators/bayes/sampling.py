"""The posterior of one recorded cell's inputs, by sampling.

Each candidate is stimulated only a few times and may fail to fire, so its evidence is far from the
Gaussian that the sweeps pass on. With one column of weights, sampling is affordable.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from statistics import NormalDist

import numpy as np

from wirework.arrays import Floats, Indices
from wirework.pooled.estimators.bayes.chain import FAILURE, JITTER, NOISE, OFFSET, TRUST, run_chain
from wirework.pooled.estimators.bayes.hint_features import of_one_column
from wirework.pooled.estimators.fit import Fit
from wirework.pooled.model.hints import Hint, Trust
from wirework.progress import Progress, silent
from wirework.threads import in_parts

_CHAINS = 4
_LINK_UPDATES = 3e7  # per chain: small experiments get more sweeps, since they cost little
_SWEEPS = 1000, 8000
_ROUNDS = 3  # each three times as long as the last, until the chains agree
_AGREEMENT = 0.25  # variance between the chains' means, as a share of the posterior's
_NOT_CONVERGED = (
    "The bayes method did not converge: independent runs of its sampler disagree on the inputs of a "
    "recorded cell. Its sd and probability are rough. More trials, or a higher --max-iterations, may help."
)


def solve(
    stimulated: Floats,
    signal: Floats,
    *,
    hints: Sequence[Hint] = (),
    signed: bool = False,
    dose: bool = False,
    max_iterations: int | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Fit:
    """`stimulated` is trials × cells. A weight is the response to a cell that does fire."""
    middle, unit = float(np.median(signal)), float(signal.std())
    if unit <= 1e-12 * abs(middle):
        zeros = np.zeros((stimulated.shape[1], 1))
        return Fit(zeros, True, 0, sd=zeros, probability=zeros, noise_variance=0 * signal, predicted=signal)
    cells, trials = map(np.ascontiguousarray, np.nonzero(stimulated.T))
    starts = np.searchsorted(cells, np.arange(stimulated.shape[1] + 1))
    doses, standard = stimulated[trials, cells].astype(np.float64), (signal - middle) / unit
    chances = np.ones_like(doses)
    if not dose and doses.max() <= 1:
        doses, chances = chances, doses
    # The size at which one connected cell in twenty would explain the signal's spread.
    usual_size = -0.5 * float(np.log(max(0.05 * stimulated.var(0).sum(), 0.2 * np.mean(doses**2))))
    sweeps = max(max_iterations or int(np.clip(_LINK_UPDATES / len(trials), *_SWEEPS)), 3)
    largest = 1.5 * np.ptp(standard) / min(doses.min(), 1)
    seeds = np.random.SeedSequence(seed).generate_state(_CHAINS)
    known = {hint.name: of_one_column(hint, stimulated.shape[1]) for hint in hints}
    features = np.concatenate([np.zeros((0, stimulated.shape[1])), *known.values()])
    links = starts, trials, doses, chances
    chain = partial(run_chain, standard, *links, _clipped(signal), features, usual_size, largest, signed)

    for length in [sweeps] if max_iterations else [sweeps * 3**longer for longer in range(_ROUNDS)]:
        progress("Sampling", 0, None)
        moments, scalars = _run_chains(partial(chain, length), seeds.tolist())
        mean, square, probability = moments.mean(0)
        if (exact := _exact(stimulated, signal, probability, signed, length)) is not None:
            return replace(exact, trust=_trust(known, scalars, probability))
        variance = np.maximum(square - mean**2, 0)
        if converged := bool(moments[:, 0].var(0).sum() <= _AGREEMENT * variance.sum() and length >= 100):
            break

    offset, noise, jitter, failure = scalars.mean((0, 1))[[OFFSET, NOISE, JITTER, FAILURE]]
    predicted = offset + (1 - failure) * (stimulated @ mean)
    fires = (1 - failure) * chances
    scatter = noise**2 + np.bincount(
        trials, fires * (1 - fires + jitter**2) * doses**2 * square[cells], len(signal)
    )
    return Fit(
        weights=unit * mean[:, None],
        converged=converged,
        iterations=length,
        sd=unit * np.sqrt(variance)[:, None],
        probability=np.minimum(probability, 1)[:, None],
        noise_variance=np.full(len(signal), (unit * noise) ** 2),
        predicted=middle + unit * predicted,
        held_out_error=(standard - predicted) / np.sqrt(scatter),
        trust=_trust(known, scalars, probability),
        settings={
            "solver": "sampling",
            "offset": float(middle + unit * offset),
            "failure_rate": float(failure),
        },
        warnings=() if converged else (_NOT_CONVERGED,),
    )


def _trust(known: dict[str, Floats], scalars: Floats, probability: Floats) -> dict[str, Trust]:
    """A hint's features are alike, so they are judged together, by the lift that they give the inputs."""
    found, start = {}, TRUST
    for name, features in known.items():
        lifts = scalars[..., start : start + len(features)] @ (
            features @ probability / (probability.sum() + 1e-9)
        )
        sure = NormalDist().inv_cdf(max(float(np.sum(lifts > 0) + 1) / (lifts.size + 2), 0.5))
        found[name] = Trust(float(lifts.mean()), sure**2, 1)
        start += len(features)
    return found


def _clipped(signal: Floats) -> Indices:
    """Responses are often cut off at zero. Taken at face value, that would pass for no noise at all."""
    least = np.flatnonzero(signal == signal.min())
    return least if len(least) >= max(3, len(signal) / 10) else least[:0]


def _run_chains(chain: Callable[[int], tuple[Floats, Floats]], seeds: list[int]) -> tuple[Floats, Floats]:
    parts = in_parts(lambda part: [chain(seed) for seed in seeds[part]], len(seeds), np.inf)
    moments, scalars = zip(*(each for part in parts for each in part), strict=True)
    return np.stack(moments), np.stack(scalars)


def _exact(stimulated: Floats, signal: Floats, probability: Floats, signed: bool, sweeps: int) -> Fit | None:
    """The fit, if a few of the likeliest cells and an offset reproduce every signal."""
    likeliest = np.argsort(-probability)[: len(signal) * 2 // 3]
    likeliest = likeliest[: max(20, 3 * np.count_nonzero(probability > 0.2))]
    table = np.column_stack([stimulated[:, likeliest], np.ones(len(signal))])
    coefficients, _, rank, _ = np.linalg.lstsq(table, signal)
    tolerance = 1e-6 * signal.std()
    weights = np.zeros((len(probability), 1))
    weights[likeliest, 0] = np.where(np.abs(coefficients[:-1]) > 10 * tolerance, coefficients[:-1], 0)
    few = rank == table.shape[1] and 2 * np.count_nonzero(weights) + 4 < len(signal)
    if (
        not few
        or np.abs(table @ coefficients - signal).max() > tolerance
        or (weights.min() < 0 and not signed)
    ):
        return None
    whole = bool(np.abs(weights - np.rint(weights)).max() < tolerance < 1e-3 and np.rint(weights).any())
    return Fit(
        np.rint(weights) if whole else weights,
        converged=True,
        iterations=sweeps,
        sd=0 * np.abs(weights),
        probability=1.0 * (weights != 0),
        noise_variance=np.zeros(len(signal)),
        predicted=signal,
        exact=True,
        whole_numbers=whole,
        settings={"solver": "sampling", "offset": float(coefficients[-1]), "failure_rate": 0.0},
    )
