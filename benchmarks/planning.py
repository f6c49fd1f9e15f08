"""How long `plan` takes, and whether its promises hold on fresh simulations."""

import argparse
import resource
import time

import numpy as np
from common import Targets, connectome

import wirework

FRESH = 5
NOISY = {"relative_noise": 0.03, "variability": 0.3, "misidentified": 0.01}
PART_CELLS = 600  # of the larva: too many for `plan` to simulate, and few enough to check


def cpu_seconds() -> float:
    return sum(
        sum(resource.getrusage(whose)[:2]) for whose in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )


def planned(targets: Targets, name: str, truth: wirework.Connectome, **options: float) -> wirework.Plan:
    started = time.perf_counter(), cpu_seconds()
    plan = wirework.plan(truth, **options)
    targets.check(f"{name}: seconds", time.perf_counter() - started[0], most=180, form=".0f")
    targets.note(f"{name}: CPU seconds", f"{cpu_seconds() - started[1]:.0f}")
    for row in plan.tables["designs"].itertuples():
        basis = ", extrapolated" if row.extrapolated else ""
        targets.note(f"{name}: {row.design}", f"{row.animals:,} animals at rate {row.rate:g}{basis}")
    return plan


def r2_of(experiment: object, truth: wirework.Connectome) -> float:
    return wirework.score(wirework.reconstruct(experiment), truth).r2


def check_totals(
    targets: Targets, name: str, truth: wirework.Connectome, plan: wirework.Plan, seeds: int
) -> None:
    options = {"rate": plan.rate} | {setting: plan.settings[setting] for setting in NOISY}
    fresh = (wirework.simulate(truth, animals=plan.animals, seed=seed, **options) for seed in range(seeds))
    lowest = min(r2_of(experiment, truth) for experiment in fresh)
    targets.check(f"{name}: lowest r² of {seeds} fresh", lowest, least=plan.settings["r2"], form=".3f")
    if not plan.extrapolated:
        fewer = wirework.simulate(truth, animals=round(0.75 * plan.animals), **options)
        targets.check(
            f"{name}: r² with a quarter fewer", r2_of(fewer, truth), most=plan.settings["r2"], form=".3f"
        )


def check_colours(
    targets: Targets, name: str, truth: wirework.Connectome, plan: wirework.Plan, colours: int
) -> None:
    animals = plan.tables["designs"].set_index("design").loc[f"{colours} colours", "animals"]
    fresh = wirework.simulate_colours(
        truth, animals=animals, colours=colours, variability=plan.settings["variability"]
    )
    targets.check(f"{name}: fresh r², {colours} colours", r2_of(fresh, truth), least=0.9, form=".3f")


def worm(targets: Targets) -> None:
    truth = wirework.read_connectome("varshney2011")
    plan = planned(targets, "Worm", truth)
    check_totals(targets, "Worm", truth, plan, FRESH)
    check_colours(targets, "Worm", truth, plan, 10)
    regions = plan.tables["designs"].iloc[1]
    cylinder = wirework.simulate_regions(truth, animals=regions["animals"], rate=regions["rate"])
    targets.check("Worm: fresh r², whole cylinder", r2_of(cylinder, truth), least=0.9, form=".3f")


def noisy(targets: Targets) -> None:
    truth = wirework.read_connectome("varshney2011")
    plan = planned(targets, "Noisy worm", truth, **NOISY)
    check_totals(targets, "Noisy worm", truth, plan, FRESH)
    check_colours(targets, "Noisy worm", truth, plan, 10)


def larva(targets: Targets) -> None:
    truth = connectome("winding2023_larva.csv.gz")
    check_colours(targets, "Larva", truth, planned(targets, "Larva", truth), 20)


def part(targets: Targets) -> None:
    whole, name = connectome("winding2023_larva.csv.gz"), f"{PART_CELLS} cells of the larva"
    kept = np.sort(np.random.default_rng(0).permutation(len(whole.cells))[:PART_CELLS])
    truth = wirework.Connectome([whole.cells[cell] for cell in kept], whole.chemical[kept][:, kept])
    check_totals(targets, name, truth, planned(targets, name, truth, relative_noise=0.03), 1)


def main() -> None:
    cases = {case.__name__: case for case in (worm, noisy, larva, part)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=cases, action="append")
    targets = Targets()
    for name in parser.parse_args().only or cases:
        cases[name](targets)
    targets.finish()


if __name__ == "__main__":
    main()
