"""Errors in reading markers at the paper's operating point, and from images to a wiring diagram."""

import itertools
import sys
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from common import Targets, random_graph, run_command

import wirework
from wirework import optics

SEEDS = range(4)


def errors(made: optics.Simulation, instrument: object, **settings: object) -> optics.MarkerErrors:
    return optics.count_errors(optics.decode(made.stack, **settings).puncta, made.truth, instrument)


def best_possible(
    made: optics.Simulation,
    instrument: object,
    method: str,
    thresholds: Iterable[float],
    voxels: Iterable[int] = (1,),
) -> optics.MarkerErrors:
    """With the settings that suit this very image best, chosen with the truth in hand as the paper does."""
    tried = (
        errors(made, instrument, method=method, threshold=threshold, least_voxels=least)
        for threshold, least in itertools.product(thresholds, voxels)
    )
    return min(tried, key=lambda each: each.per_synapse_and_marker)


def mean(results: list[optics.MarkerErrors]) -> float:
    return float(np.mean([each.per_synapse_and_marker for each in results]))


def markers(targets: Targets) -> None:
    """250 discs and two markers for each seed."""
    quarter = {"pixel_size_um": 0.05, "z_step_um": 0.15}
    cases = ("structured-illumination", {}), ("thin-sections", {}), ("confocal", {}), ("confocal", quarter)
    for instrument, sampling in (*cases, ("low-end-confocal", {})):
        imaging, title = (
            optics.Imaging(instrument=instrument, **sampling),
            instrument + " at the paper's voxels" * bool(sampling),
        )
        stacks = [optics.simulate(None, imaging, seed=seed) for seed in (SEEDS[:2] if sampling else SEEDS)]
        fitted = [errors(made, instrument) for made in stacks]
        if instrument == "confocal":
            thresholds = np.geomspace(0.1, 0.6, 12 if sampling else 20)
            most = mean(
                [best_possible(made, instrument, "thresholds", thresholds, (1, 4)) for made in stacks]
            )
            targets.note(f"{title}: thresholds, best possible", f"{most:.1%}")
        else:
            most = 0.05
        figure = f"{title}: fit, errors per synapse and marker"
        if instrument == "low-end-confocal":
            targets.note(figure, f"{mean(fitted):.1%}")
        else:
            targets.check(figure, mean(fitted), most=most, form=".1%")
        targets.note(
            f"{title}: fit, per marker carried",
            f"{np.mean([each.per_marker_carried for each in fitted]):.1%}",
        )
        for method in () if sampling else ("isolated", "thresholds"):
            targets.note(
                f"{title}: {method}",
                f"{mean([errors(made, instrument, method=method) for made in stacks]):.1%}",
            )


def wiring(targets: Targets) -> None:
    """Through files and commands. The decoder gets the stacks and the cells' codes, and nothing else."""
    truth = random_graph(50, 180)
    synapses = truth.totals()["chemical_weight"]
    assert synapses >= 500
    with tempfile.TemporaryDirectory() as scratch:
        circuit, images, decoded, result = (
            Path(scratch, name) for name in ("circuit.csv", "images", "decoded", "result")
        )
        wirework.write_connectome(truth, circuit)
        run_command(
            "optics", "simulate", "--connectome", circuit, "--animals=5", "--colours=20", "-o", images
        )
        (images / "truth.csv").unlink()
        (images / "settings.json").unlink()
        started = time.perf_counter()
        _, peak = run_command("optics", "decode", images, "--codes", images, "-o", decoded)
        seconds = time.perf_counter() - started
        run_command("reconstruct", decoded / "experiment", "-o", result, "--no-report")
        direct, solved = (
            wirework.score(wirework.read_connectome(each / "edges.csv"), truth) for each in (decoded, result)
        )
    title = f"50 cells, {synapses} synapses, 20 colours, 5 animals"
    targets.note(f"{title}: seconds; GB to decode", f"{seconds:.0f}; {peak:.2f}")
    targets.note(f"{title}: r² read off directly", f"{direct.r2:.4f}")
    targets.note(f"{title}: wrong pairs, reconstructed", str(solved.wrong_pairs))
    targets.check(f"{title}: r² reconstructed", solved.r2, least=0.95, form=".4f")


if __name__ == "__main__":
    targets = Targets()
    for case in sys.argv[1:] or ("markers", "wiring"):
        {"markers": markers, "wiring": wiring}[case](targets)
    targets.finish()
