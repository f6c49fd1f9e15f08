"""Time to recover the worm from 10,000 simulated animals, beside celer and skglm in the same run."""

import argparse
import json
import statistics
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from common import Targets, run_command

import wirework

WANTED_R2 = 0.99


def pair_seconds(experiment: wirework.Experiment) -> float:
    """One float32 forward and adjoint product, in plain NumPy."""
    pre, post = experiment.pre, experiment.post
    weights, values = np.ones((pre.shape[1], post.shape[1]), np.float32), np.ones((len(pre), 1), np.float32)
    times = []
    for _ in range(41):
        started = time.perf_counter()
        np.einsum("kj,kj->k", pre @ weights, post)
        (pre * values).T @ post
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def peer_seconds(
    make: Callable, matrix: np.ndarray, signal: np.ndarray, truth: np.ndarray, limit: float
) -> float:
    """Follow a warm-started path of penalties until r² 0.99; past `limit` seconds, give up and return that.

    The peer is helped: the truth tells it when to stop, and building and centring its matrix, like
    compiling, is not timed.
    """
    make(alpha=0.1).fit(np.asfortranarray(matrix[:50, :200]), signal[:50])
    alpha, spent = float((signal @ matrix).max()) / len(signal), 0.0
    model = make(alpha=alpha)
    while spent < limit:
        model.alpha = alpha = alpha / 2
        started = time.perf_counter()
        model.fit(matrix, signal)
        spent += time.perf_counter() - started
        if np.corrcoef(model.coef_, truth)[0, 1] ** 2 >= WANTED_R2:
            return spent
    return limit


def time_peers(experiment: wirework.Experiment, truth: np.ndarray, limit: float) -> dict[str, float]:
    import celer
    import skglm

    warnings.filterwarnings("ignore", module="celer|skglm|sklearn|numba")
    by_cell = [np.ascontiguousarray(labels.T) for labels in (experiment.pre, experiment.post)]
    matrix = (by_cell[0][:, None] * by_cell[1][None]).reshape(truth.size, -1).T
    matrix -= matrix.mean(0)
    signal = (experiment.signal[:, 0] - experiment.signal.mean()).astype(np.float32)
    options = {"positive": True, "fit_intercept": False, "warm_start": True}
    return {
        peer.__name__: peer_seconds(
            lambda alpha, peer=peer: peer.Lasso(alpha, **options), matrix, signal, truth.ravel(), limit
        )
        for peer in (celer, skglm)
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--peer-limit", type=float, default=600, help="seconds after which a peer is given up on"
    )
    limit = parser.parse_args().peer_limit
    worm = wirework.read_connectome("varshney2011")
    experiment = wirework.simulate(worm, animals=10_000)
    targets = Targets()

    rounds = []
    with tempfile.TemporaryDirectory() as folder:
        trials, result = Path(folder) / "trials", Path(folder) / "result"
        wirework.write_experiment(experiment, trials)
        for _ in range(6):
            pair = pair_seconds(experiment)
            whole, peak = run_command("reconstruct", trials, "-o", result, "--no-report", "--force")
            rounds.append((pair, json.loads((result / "summary.json").read_text())["seconds"], whole, peak))
        wrong = wirework.score(wirework.read_connectome(result), worm).wrong_pairs
    pair, solve, whole, peak = np.median(rounds[1:], axis=0)  # the first round fills the compile cache
    targets.note("One pair of products", f"{pair * 1e3:.1f} ms")
    targets.note("bayes: solve; whole command", f"{solve:.2f} s; {whole:.2f} s")
    targets.check("bayes: wrong pairs", wrong, most=0)
    targets.check("bayes: solve, in pairs", solve / pair, most=120)
    targets.check("bayes: whole command, in pairs", whole / pair, most=500)
    targets.check("bayes: peak memory, GB", peak, most=1)

    lasso, projections = (
        wirework.reconstruct(experiment, method=method) for method in ("lasso", "projections")
    )
    targets.check("projections: r²", wirework.score(projections, worm).r2, least=WANTED_R2)
    targets.check("projections: seconds", projections.seconds, most=60)
    targets.check("lasso: r²", wirework.score(lasso, worm).r2, least=WANTED_R2)
    targets.note("lasso: seconds, with its cross-validation", f"{lasso.seconds:.1f}")

    peers = time_peers(experiment, worm.matrix(experiment.pre_cells), limit)
    for name, seconds in peers.items():
        targets.note(f"{name}: seconds to r² 0.99", f"{'over ' if seconds == limit else ''}{seconds:.0f}")
    targets.check("bayes: times sooner than the faster peer", min(peers.values()) / solve, least=50)
    targets.check("lasso: times sooner than celer", peers["celer"] / lasso.seconds, least=5)
    targets.finish()


if __name__ == "__main__":
    main()
