"""Accuracy of the default method, and of cross-validated lasso on the same simulated experiments."""

import argparse

import numpy as np
from common import Targets, connectome, random_graph

import wirework

LASSO_ITERATIONS = 300  # of its final fit, which starts from the cross-validated one
NOISY = {
    "3% noise": ({"relative_noise": 0.03}, 0.75),
    "6% noise": ({"relative_noise": 0.06}, 0.50),
    "variability 1": ({"variability": 1}, 0.80),
    "6% misidentified": ({"misidentified": 0.06}, 0.66),
}


def scores(truth: wirework.Connectome, method: str, seeds: int, **options: float) -> list[wirework.Score]:
    experiments = (wirework.simulate(truth, seed=seed, **options) for seed in range(seeds))
    limit = LASSO_ITERATIONS if method == "lasso" else None
    estimates = (wirework.reconstruct(each, method=method, max_iterations=limit) for each in experiments)
    return [wirework.score(estimate, truth) for estimate in estimates]


def mean_r2(found: list[wirework.Score]) -> float:
    return float(np.mean([score.r2 for score in found]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--no-lasso", action="store_true", help="leave out the comparison, which takes most of the time"
    )
    with_lasso = not parser.parse_args().no_lasso
    worm, witvliet = wirework.read_connectome("varshney2011"), connectome("witvliet8_chemical.csv")
    cook, unstructured = connectome("cook2019_chemical.csv"), random_graph(279, 2194)
    targets = Targets()

    def row(name: str, truth: wirework.Connectome, r2: float = 0, exact: int = 0, **options: float) -> None:
        name = f"{name}, {options['animals']:,} animals"
        found = scores(truth, "bayes", 10 if exact else 3, **options)
        if exact:
            targets.check(
                f"{name}: exact seeds of 10", sum(not each.wrong_pairs for each in found), least=exact
            )
        elif r2:
            targets.check(f"{name}: r²", mean_r2(found), least=r2, form=".3f")
        if with_lasso:
            lasso = mean_r2(scores(truth, "lasso", 3, **options))
            targets.check(f"{name}: r², against lasso's", mean_r2(found[:3]), least=lasso, form=".3f")
        elif not (exact or r2):
            targets.note(f"{name}: r²", f"{mean_r2(found):.3f}")

    row("Worm", worm, r2=0.65, animals=2000)
    row("Worm", worm, r2=0.86, animals=3000)
    row("Worm", worm, exact=9, animals=5000)
    row("Worm", worm, exact=10, animals=6000)
    row("Witvliet 8", witvliet, exact=10, animals=6000)
    for condition, (options, r2) in NOISY.items():
        row(f"Worm, {condition}", worm, r2=r2, animals=10_000, **options)
    row("Cook 2019", cook, animals=6000)
    row("Random graph", unstructured, animals=4000)
    row("Random graph, 3% noise", unstructured, animals=10_000, relative_noise=0.03)
    targets.finish()


if __name__ == "__main__":
    main()
