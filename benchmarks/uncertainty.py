"""Do stated probabilities and errors come true? Also the noise, and ruined trials. All simulated."""

import numpy as np
from common import Targets, connectome
from stimulation import CANDIDATES, GROUP, responses

import wirework

SEEDS = range(4)
SETTINGS = (1000, 0.0), (2000, 0.0), (3000, 0.0), (10_000, 0.03)


def calibration(targets: Targets, name: str, runs: list[tuple[wirework.Estimate, np.ndarray]]) -> None:
    """Runs are pooled: one has only some dozens of pairs in a middle fifth, and twins err together."""
    stated = np.concatenate([estimate.probability.ravel() for estimate, _ in runs])
    real = np.concatenate([(truth != 0).ravel() for _, truth in runs])
    fifths = np.minimum(stated * 5, 4).astype(int)
    gaps = np.array([np.mean(stated[fifths == fifth] - real[fifths == fifth]) for fifth in range(5)])
    believed = sum((estimate.sd**2).sum() for estimate, _ in runs)
    ratio = believed / sum(((estimate.weights - truth) ** 2).sum() for estimate, truth in runs)
    met = np.abs(gaps).max() <= 0.1 and abs(ratio - 1) <= 0.25
    targets.missed += not met
    measured = (
        f"stated less real {' '.join(f'{gap:+.2f}' for gap in gaps)}; believed / true error {ratio:.2f}"
    )
    measured += f"; fewest pairs in a fifth {np.bincount(fifths).min()}"
    targets.note(name, measured, "within 0.1; within 25%", "met" if met else "MISSED")


def noise_ratio(experiment: wirework.Experiment, estimate: wirework.Estimate, truth: np.ndarray) -> float:
    noise = experiment.signal[:, 0] - np.vecdot(experiment.pre @ truth, experiment.post)
    return estimate.noise_sd**2 / np.mean(noise**2)


def worms(targets: Targets, worm: wirework.Connectome) -> None:
    witvliet, white = connectome("witvliet8_chemical.csv"), connectome("aconnectome_white_1986_whole.csv")
    for name, wiring, other in ("Varshney", worm, witvliet), ("Witvliet 8", witvliet, white):
        for animals, noise in SETTINGS:
            trials = [wirework.simulate(wiring, animals=animals, relative_noise=noise, seed=s) for s in SEEDS]
            truth = wiring.matrix(trials[0].pre_cells)
            for reference in None, other:
                runs = [(wirework.reconstruct(each, reference=reference), truth) for each in trials]
                calibration(targets, f"{name}, {animals:,} animals{', reference' * bool(reference)}", runs)
            if noise:
                ratios = [noise_ratio(each, *run) for each, run in zip(trials, runs, strict=True)]
                worst = max(abs(ratio - 1) for ratio in ratios)
                targets.check(f"{name}, 3% noise: worst error of its variance", worst, most=0.1, form=".1%")


def stimulation(targets: Targets) -> None:
    for trials in 200, 400, 800:
        runs = []
        for seed in range(20):
            pre = wirework.stimulation_patterns(CANDIDATES, trials=trials, group_size=GROUP, seed=seed).pre
            signal, weights = responses(pre, seed)
            runs.append((wirework.reconstruct(wirework.Experiment(pre=pre, signal=signal)), weights[:, None]))
        calibration(targets, f"Stimulation, {trials} trials", runs)


def kinds_of_noise(targets: Targets, worm: wirework.Connectome) -> None:
    for name, noise in (
        ("Variability 1", {"variability": 1}),
        ("3% noise", {"relative_noise": 0.03}),
        ("Both", {"variability": 1, "relative_noise": 0.03}),
    ):
        for rates in (0.5,), (0.2, 0.6):
            parts = [
                wirework.simulate(worm, animals=10_000 // len(rates), rate=rate, seed=seed, **noise)
                for seed, rate in enumerate(rates)
            ]
            tables = {t: np.concatenate([getattr(p, t) for p in parts]) for t in ("pre", "post", "signal")}
            cells = parts[0].pre_cells
            experiment = wirework.Experiment(**tables, pre_cells=cells, post_cells=cells)
            estimate, truth = wirework.reconstruct(experiment), worm.matrix(cells)
            clean, found = np.vecdot(experiment.pre @ truth, experiment.post), estimate.animal_variation
            share = (
                noise.get("variability", 0) * clean.mean() / np.mean((experiment.signal[:, 0] - clean) ** 2)
            )
            error = abs(noise_ratio(experiment, estimate, truth) - 1)
            targets.check(f"{name}, rates {rates}: error of the noise variance", error, most=0.1, form=".1%")
            shown = f"{found.share:.2f} ({found.least:.2f} to {found.most:.2f}); truly {min(share, 1):.2f}"
            targets.note(f"{name}, rates {rates}: share between animals", shown)


def ruined(targets: Targets, worm: wirework.Connectome) -> None:
    """Half of the ruined trials swap rows in pairs, and half are multiplied by ten."""
    for animals, noise in (2000, 0.0), (6000, 0.0), (10_000, 0.03):
        clean = wirework.simulate(worm, animals=animals, relative_noise=noise)
        swapped, tenfold = np.random.default_rng(0).choice(animals, (2, animals // 200), replace=False)
        signal = clean.signal.copy()
        signal[tenfold] *= 10
        signal[swapped] = signal[swapped[::-1]]
        names = {"pre_cells": clean.pre_cells, "post_cells": clean.post_cells, "trials": clean.trials}
        estimate = wirework.reconstruct(
            wirework.Experiment(pre=clean.pre, post=clean.post, signal=signal, **names)
        )
        cost = wirework.score(wirework.reconstruct(clean), worm).r2 - wirework.score(estimate, worm).r2
        targets.check(f"1% ruined, {animals:,} animals: r² lost", cost, most=0.03, form=".3f")
        listed = np.isin(clean.trials, estimate.ruined_trials)
        hits = listed[tenfold].sum(), listed[swapped].sum()
        shown = f"{hits[0]} tenfold and {hits[1]} swapped of {len(swapped)} each"
        targets.note(f"1% ruined, {animals:,} animals: listed", f"{shown}; {listed.sum() - sum(hits)} others")


def main() -> None:
    targets, worm = Targets(), wirework.read_connectome("varshney2011")
    worms(targets, worm)
    stimulation(targets)
    kinds_of_noise(targets, worm)
    ruined(targets, worm)
    targets.finish()


if __name__ == "__main__":
    main()
