"""Tracer viruses on the worm: the target, and accuracy against trials and errors. All are simulated."""

import time

import numpy as np
from common import Targets

import wirework

STANDARD = {"animals": 400, "rate": 0.03, "missed": 0.2, "stray": 0.01}
OTHERS = {
    "100 trials": {"animals": 100},
    "200 trials": {"animals": 200},
    "800 trials": {"animals": 800},
    "15% starters": {"rate": 0.15},
    "50% missed, 5% stray": {"missed": 0.5, "stray": 0.05},
    "Transfer 0.5 per synapse, none missed otherwise": {"missed": 0.0, "transfer": 0.5},
}


def measure(worm: wirework.Connectome, **changes: object) -> tuple[float, str]:
    experiment = wirework.simulate_tracer(worm, **STANDARD | changes)
    started = time.process_time()
    estimate = wirework.reconstruct(experiment)
    seconds, score, learned = time.process_time() - started, wirework.score(estimate, worm), estimate.settings
    f1 = 2 * score.precision * score.recall / (score.precision + score.recall)
    rates = f"missed {learned['missed']:.1%}, stray {learned['stray']:.2%}"
    return f1, f"F1 {f1:.3f} (expected {learned['expected_f1']:.3f}), {rates}, {seconds:.1f} CPU s"


def main() -> None:
    targets, worm = Targets(), wirework.read_connectome("varshney2011")
    for direction in ("retrograde", "anterograde"):
        scores, notes = zip(
            *(measure(worm, direction=direction, seed=seed) for seed in range(3)), strict=True
        )
        targets.note(f"{direction.capitalize()}, last seed", notes[-1])
        targets.check(f"{direction.capitalize()}: F1, worst of three seeds", np.min(scores), least=0.96)
    for name, changes in OTHERS.items():
        targets.note(name, measure(worm, **changes)[1])
    targets.finish()


if __name__ == "__main__":
    main()
