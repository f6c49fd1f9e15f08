"""What we measure for each of the papers' numbers, as a Markdown table."""

from collections.abc import Iterator

import numpy as np

import wirework
from papers_figures.grid import LEVELS, MAIN, Results
from wirework.pooled.planning.rivals import EM, PAIRS, Rivals


def lines(results: Results, worm: wirework.Connectome) -> Iterator[str]:
    yield "| Figure | Measured |\n|---|---|"
    for figure, measured in (*_accuracy(results), *_costs(results), *_other_methods(worm)):
        yield f"| {figure} | {measured} |"


def _accuracy(results: Results) -> Iterator[tuple[str, str]]:
    def series(method: str, x: str, y: str = "r2", form: str = ".2f", **settings: object) -> str:
        runs = results.along(x, method=method, **settings)
        return "; ".join(f"{at:,g}: {value:{form}}" for at, value in zip(runs[x], runs[y], strict=True))

    for method in *MAIN, "least-norm", "triggered":
        yield f"{method}, r² by animals", series(method, "animals")
    for method in MAIN:
        yield f"{method}, wrong pairs by animals", series(method, "animals", "wrong_pairs", ",")
        for setting in "relative_noise", "misidentified", "variability":
            yield f"{method}, r² by {setting.replace('_', ' ')}", series(method, setting)
        yield f"{method}, r² by animals at 3% noise", series(method, "animals", relative_noise=0.03)
    for method in "bayes", "projections":
        for score in "r2", "undirected_r2":
            yield (
                f"{method}, exclusive, {score} by animals",
                series(method, "animals", score, construct="exclusive"),
            )
        for rate in 0.1, 0.2:
            yield f"{method}, rate {rate}, r² by noise", series(method, "relative_noise", rate=rate)
    for method in "bayes", "lasso":
        yield f"{method}, 144 regions, r² by animals", series(method, "animals", regions=True)
        runs = [results.one(method, relative_noise=level) for level in LEVELS]
        ratios = (
            f"{run['relative_noise']}: {(run['noise_sd'] / run['true_noise_sd']) ** 2:.2f}" for run in runs
        )
        yield f"{method}, estimated over true noise variance", "; ".join(ratios)


def _costs(results: Results) -> Iterator[tuple[str, str]]:
    for method in *MAIN, "least-norm":
        runs = results.by_size(method)
        power = np.polyfit(np.log(runs["cells"]), np.log(runs["cpu_seconds"]), 1)[0]
        yield (
            f"{method}, CPU seconds for the worm; power of N",
            f"{runs['cpu_seconds'].iloc[-1]:.1f}; {power:.1f}",
        )


def _other_methods(worm: wirework.Connectome) -> Iterator[tuple[str, str]]:
    rivals = Rivals(worm.chemical)
    for method, claimed in (EM, 0.1), (PAIRS, 0.5):
        yield f"{method}, r² with {claimed:.0%} errors", f"{rivals.r2(method, 1, claimed):.2f}"
        yield f"{method}, errors that leave r² 0.5", f"{rivals.most_error_rate(method, 0.5):.1%}"
        yield f"{method}, r² at variability 1", f"{Rivals(worm.chemical, 1).r2(method, 1, 0):.2f}"
