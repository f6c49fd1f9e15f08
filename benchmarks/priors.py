"""What prior knowledge adds to a simulated experiment of 1,500 animals, and what false knowledge costs."""

import numpy as np
from common import Targets, connectome

import wirework

ANIMALS, SEEDS = 1500, range(3)


def main() -> None:
    targets = Targets()
    witvliet, white = connectome("witvliet8_chemical.csv"), connectome("aconnectome_white_1986_whole.csv")
    worm, contact = wirework.read_connectome("varshney2011"), connectome("witvliet_8_contact_area.csv")
    shuffled = wirework.Connectome(np.random.default_rng(0).permutation(white.cells).tolist(), white.chemical)

    def r2(truth: wirework.Connectome, **known: object) -> tuple[float, str]:
        experiments = (wirework.simulate(truth, animals=ANIMALS, seed=seed) for seed in SEEDS)
        found = [wirework.reconstruct(experiment, **known) for experiment in experiments]
        factors = found[0].tables["priors"]["odds_factor"].round(1).tolist() if known else []
        return float(np.mean([wirework.score(each, truth).r2 for each in found])), f"odds factors {factors}"

    alone = r2(witvliet)[0]
    targets.note("Witvliet 8, alone: r²", f"{alone:.3f}")
    for name, least, known in (
        ("White 1986", 0.78, {"reference": white}),
        ("Varshney", 0.78, {"reference": worm}),
        ("contact areas", alone, {"pair_values": contact}),
        ("White 1986 and contact areas", 0.78, {"reference": white, "pair_values": contact}),
        ("low rank", alone - 0.02, {"low_rank": True}),
        ("White 1986, shuffled", alone - 0.02, {"reference": shuffled}),
    ):
        value, trust = r2(witvliet, **known)
        targets.check(f"Witvliet 8, {name} ({trust}): r²", value, least=least, form=".3f")
    targets.note("Varshney, alone: r²", f"{r2(worm)[0]:.3f}")
    targets.note("Varshney, Witvliet 8: r²", "{:.3f}, {}".format(*r2(worm, reference=witvliet)))
    targets.finish()


if __name__ == "__main__":
    main()
