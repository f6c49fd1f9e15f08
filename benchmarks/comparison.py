"""Finding the edges that differ between two simulated worms, and none where none do."""

import numpy as np
from common import Targets

import wirework

CHANGED, LEAST_SYNAPSES = 20, 10


def found_and_false(worm: wirework.Connectome, changed: int, seed: int, **options: float) -> tuple[int, int]:
    """Half of the changed edges are removed, and half doubled."""
    weights = worm.matrix()
    chosen = np.random.default_rng(seed).choice(
        np.flatnonzero(weights >= LEAST_SYNAPSES), changed, replace=False
    )
    weights.flat[chosen] *= np.arange(changed) % 2 * 2
    mutant = wirework.Connectome.from_matrix(weights, worm.cells)
    pair = (wirework.simulate(each, seed=2 * seed + n, **options) for n, each in enumerate((worm, mutant)))
    listed = set(wirework.compare(*pair).differences()[["pre", "post"]].itertuples(index=False, name=None))
    true = {tuple(worm.cells[cell] for cell in divmod(place, len(worm.cells))) for place in chosen}
    return len(listed & true), len(listed - true)


def main() -> None:
    targets, worm = Targets(), wirework.read_connectome("varshney2011").select("chemical")
    for name, seeds, options in (
        ("3,000 animals each", 10, {"animals": 3000}),
        ("2,000 each", 3, {"animals": 2000}),
        ("3,000 each, 1% noise", 3, {"animals": 3000, "relative_noise": 0.01}),
        ("3,000 each, 3% noise", 3, {"animals": 3000, "relative_noise": 0.03}),
    ):
        found, false = np.transpose(
            [found_and_false(worm, CHANGED, seed, **options) for seed in range(seeds)]
        )
        quiet = sum(not found_and_false(worm, 0, seed, **options)[1] for seed in range(seeds))
        if seeds == 10:
            targets.check(f"{name}: found of 20, at worst", found.min(), least=16)
            targets.check(f"{name}: share false", false.sum() / (found + false).sum(), most=0.1)
            targets.check(f"{name}, no difference: runs of 10 that report none", quiet, least=9)
        else:
            shown = f"found {found.mean():.1f}, false {false.mean():.1f}"
            targets.note(name, f"{shown}; with no difference, none in {quiet} of {seeds}")
    targets.finish()


if __name__ == "__main__":
    main()
