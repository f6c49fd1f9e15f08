"""Accuracy against animals when puncta are counted by region, on simulated experiments."""

import statistics

import numpy as np
from common import DATA, Targets, connectome

import wirework
from wirework.pooled.designs.regions.positions import read_positions

POSITIONS = "n2u_synapse_positions.csv"
GRID, BLUR = (9, 4, 4), (1, 30, 30)  # sections, then pixels of x and y


def main() -> None:
    targets, worm = Targets(), wirework.read_connectome("varshney2011")
    plain = wirework.simulate(worm, animals=10_000)
    for animals, wanted in (150, 0.5), (600, 0.99):
        plain_seconds = statistics.median(wirework.reconstruct(plain).seconds for _ in range(3))
        found = [
            wirework.reconstruct(wirework.simulate_regions(worm, animals=animals, seed=seed))
            for seed in range(3)
        ]
        r2 = float(np.mean([wirework.score(estimate, worm).r2 for estimate in found]))
        targets.check(f"Cylinder, {animals} animals: r²", r2, least=wanted, form=".3f")
        seconds = statistics.median(estimate.seconds for estimate in found)
        targets.check(f"Cylinder, {animals} animals: time, in plain solves", seconds / plain_seconds, most=30)

    truth, synapses = connectome(POSITIONS), read_positions(DATA / "connectomes" / POSITIONS)
    for blur in (BLUR, None):
        for animals in (150, 300, 600):
            estimate = wirework.reconstruct(
                wirework.simulate_regions(synapses, animals=animals, grid=GRID, blur=blur)
            )
            ending = "" if estimate.converged else ", not converged"
            shown = f"{wirework.score(estimate, truth).r2:.3f} in {estimate.seconds:.0f} s{ending}"
            targets.note(f"N2U positions, {'blurred' if blur else 'sharp'}, {animals} animals: r²", shown)
    targets.finish()


if __name__ == "__main__":
    main()
