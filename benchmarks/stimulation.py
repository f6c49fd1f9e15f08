"""Finding 50 inputs among 1,000 candidates by simulated group stimulation, beside NNLS and lasso.

Every method ranks the cells, and is scored at the threshold that suits it best in hindsight. A user has
no hindsight, so ours is also scored on the cells of probability over a half.
"""

import warnings

import numpy as np
from common import Targets
from scipy.optimize import nnls
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LassoCV

import wirework

CANDIDATES, CONNECTED, GROUP, FAILURES, NOISE = 1000, 50, 20, 0.2, 0.25
SEEDS = range(8)


def responses(pre: np.ndarray, seed: int) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(seed)
    weights = np.zeros(CANDIDATES)
    weights[rng.choice(CANDIDATES, CONNECTED, replace=False)] = rng.lognormal(0, 0.5, CONNECTED)
    fired = pre * (rng.random(pre.shape) >= FAILURES)
    return fired @ weights + rng.normal(0, NOISE, len(pre)), weights


def f1(found: np.ndarray, connected: np.ndarray) -> float:
    return 2 * (found & connected).sum() / (found.sum() + connected.sum())


def best_f1(sizes: np.ndarray, connected: np.ndarray) -> float:
    return max(f1(sizes >= threshold, connected) for threshold in np.unique(sizes))


def in_groups(trials: int, seed: int) -> tuple[float, ...]:
    pre = wirework.stimulation_patterns(CANDIDATES, trials=trials, group_size=GROUP, seed=seed).pre.astype(
        float
    )
    signal, weights = responses(pre, seed)
    connected = weights > 0
    ours = wirework.reconstruct(wirework.Experiment(pre=pre, signal=signal)).probability[:, 0]
    lasso = LassoCV(positive=True, alphas=30).fit(pre, signal).coef_
    least_squares = nnls(pre, signal, maxiter=50_000)[0]
    return f1(ours > 0.5, connected), *(best_f1(sizes, connected) for sizes in (ours, least_squares, lasso))


def one_at_a_time(trials: int, seed: int) -> float:
    """Cells take turns, and are judged by their largest or their mean response, whichever does better."""
    pre = np.eye(CANDIDATES)[np.arange(trials) % CANDIDATES]
    signal, weights = responses(pre, seed)
    connected = weights > 0
    largest, mean = (pre * signal[:, None]).max(0), signal @ pre / pre.sum(0)
    return max(best_f1(largest, connected), best_f1(mean, connected))


def main() -> None:
    warnings.simplefilter("ignore", ConvergenceWarning)
    targets, enough = Targets(), np.inf
    for trials in (200, 400, 800):
        probable, ours, least_squares, lasso = np.mean([in_groups(trials, seed) for seed in SEEDS], axis=0)
        targets.note(f"{trials} trials: F1 of NNLS; of lasso", f"{least_squares:.3f}; {lasso:.3f}")
        targets.check(f"{trials} trials: F1", ours, least=max(least_squares, lasso), form=".3f")
        targets.note(f"{trials} trials: F1 at probability 0.5", f"{probable:.3f}")
        enough = min(enough, trials if probable >= 0.9 else np.inf)
    singly = (
        np.mean([one_at_a_time(trials, seed) for seed in SEEDS]) >= 0.9 for trials in range(1000, 5000, 100)
    )
    needed = 1000 + 100 * next(step for step, met in enumerate(singly) if met)
    targets.note("Trials for F1 0.9, one cell at a time", f"{needed:,}")
    targets.check("Trials for F1 0.9, in groups", enough, most=needed / 2, form=".0f")
    targets.finish()


if __name__ == "__main__":
    main()
