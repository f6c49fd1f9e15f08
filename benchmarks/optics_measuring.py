"""From rendered heads to their wiring, with probabilities and with the best guess.

    python benchmarks/optics_measuring.py [--head whole|circuit] [--animals K]

The heads are simulated from those of two cross-validation groups, and named with an atlas of the rest.
"""

import argparse
import os
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
from common import Targets
from heads import real_heads

import wirework
from wirework import optics
from wirework.formats.journal import Journal
from wirework.optics.markers import POSITION, match
from wirework.optics.measuring import quality
from wirework.optics.measuring.animal import Recipe
from wirework.optics.measuring.batch import read_animals
from wirework.optics.measuring.cell_lists import places_in
from wirework.optics.measuring.channels import Asked
from wirework.optics.measuring.cohort import Cohort
from wirework.optics.measuring.labels import best_names
from wirework.optics.measuring.nuclei import DIAMETER_UM
from wirework.progress import silent

CELLS = 40
RENDERED_GROUPS = "0", "1"
REGIONS = 6, 2, 2
BATCH = 25  # stacks on disk at once
SAME_NUCLEUS_UM = 1.2


def circuit_and_tables(whole):
    """The circuit is the cells that the real heads name most often, of those with chemical synapses."""
    heads, worm = real_heads(), wirework.read_connectome("varshney2011").select("chemical")
    named = Counter(name for _, table in heads.values() for name in set(table["name"]))
    cells = sorted(worm.cells, key=lambda cell: (-named[cell], cell))[:CELLS]
    rendered, others = {}, {}
    for name, (group, table) in heads.items():
        kept = table if whole else table[table["name"].isin(cells)]
        if kept["name"].isin(cells).sum() >= 8:
            (rendered if group in RENDERED_GROUPS else others)[name] = kept
    return wirework.Connectome.from_matrix(worm.matrix(cells, cells), cells), rendered, others


def measure(heads, atlas):
    """As `optics.measure` does, but a batch at a time, since all the stacks would fill gigabytes."""
    recipe = Recipe(atlas, Asked(), False, DIAMETER_UM, None, {})
    found, truths, trials = {}, {}, list(heads)
    for start in range(0, len(trials), BATCH):
        with tempfile.TemporaryDirectory() as folder:
            files = {trial: Path(folder, f"{trial}.ome.tif") for trial in trials[start : start + BATCH]}
            for trial, file in files.items():
                head = heads[trial]
                optics.write_stack(head.stack, file)
                truths[trial] = head.nuclei, len(head.synapses)
            found |= read_animals(files, recipe, Journal(None), None, silent)
    return found, truths


def against_truth(cohort, truths):
    """Shares of nuclei, names, tags and puncta, and each label's probability beside its truth."""
    tally, labels = Counter(), []
    for row, (trial, animal) in enumerate(cohort.animals.items()):
        true, puncta = truths[trial]
        ours, theirs = match(animal.nuclei_um / SAME_NUCLEUS_UM, true[POSITION].to_numpy() / SAME_NUCLEUS_UM)
        really = dict(zip(ours, true["name"].iloc[theirs], strict=True))
        rows, columns = best_names(animal.probabilities(len(cohort.known)))
        right = {
            cohort.known[c] for n, c in zip(rows, columns, strict=True) if really.get(n) == cohort.known[c]
        }
        tags = true[["has_pre", "has_post"]].to_numpy()
        circuit = true[true["name"].isin(cohort.cells)]
        tally.update(
            true=len(true),
            found=len(animal.nuclei_um),
            matched=len(ours),
            cells=len(circuit),
            right=len(right.intersection(cohort.cells)),
            all_right=len(right),
            misread=((cohort.tagged[trial][ours] > 0.5) != tags[theirs]).mean(axis=1).sum(),
            puncta=puncta,
            counted=len(animal.puncta_um),
        )
        chances = cohort.labels[:, row, pd.Index(cohort.cells).get_indexer(circuit["name"])]
        labels.append([chances.ravel(), tags[circuit.index].T.ravel()])
    return tally, *np.hstack(labels)


def report(targets, head, circuit, atlas, found, truths):
    rejected, chosen = quality.rejections(found), places_in(atlas.cells, circuit)

    def cohort(animals, regions):
        used = {trial: found[trial] for trial in list(found)[:animals] if trial not in rejected}
        return Cohort(used, atlas.cells, chosen, regions)

    everyone = cohort(len(found), None)
    tally, chances, tagged = against_truth(everyone, truths)
    stated = quality.quality_tables(found, rejected, everyone)[1]["named_right"].mean()
    fifths = pd.Series(chances - tagged).groupby(np.minimum(chances * 5, 4).astype(int)).mean()
    for figure, value in {
        "animals left out": f"{len(rejected)} of {len(found)}",
        "nuclei in a head": f"{tally['true'] / len(everyone.animals):.0f}",
        "nuclei found": f"{tally['matched'] / tally['true']:.1%}",
        "found nuclei that are real": f"{tally['matched'] / tally['found']:.1%}",
        "tags misread": f"{tally['misread'] / tally['matched']:.2%}",
        "nuclei named right": f"{tally['all_right'] / tally['true']:.1%}",
        "circuit's nuclei named right; stated": f"{tally['right'] / tally['cells']:.1%}; {stated:.1%}",
        "labels wrong if rounded": f"{np.mean((chances > 0.5) != tagged):.1%}",
        "label probability less truth, by fifths": ", ".join(f"{miss:+.2f}" for miss in fifths),
        "puncta counted, of those that shine": f"{tally['counted'] / tally['puncta']:.1%}",
    }.items():
        targets.note(f"{head}: {figure}", value)
    for animals in len(found) // 4, len(found):
        for counts, regions in (f"{np.prod(REGIONS)} regions", REGIONS), ("one count", None):
            some = cohort(animals, regions)
            soft, hard = (
                wirework.score(wirework.reconstruct(some.experiment(best_guess=guess)), circuit).r2
                for guess in (False, True)
            )
            title = f"{head}, {animals:,} animals, {counts}"
            targets.note(f"{title}: r² from probabilities; from the best guess", f"{soft:.3f}; {hard:.3f}")
            if regions and animals == len(found):
                targets.check(f"{title}: r²", soft, least=0.9)
                targets.check(f"{title}: gain over the best guess", soft - hard, least=0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--head", choices=["whole", "circuit"], action="append", help="whose nuclei it holds")
    parser.add_argument("--animals", type=int, default=500)
    asked, targets = parser.parse_args(), Targets("the images are simulated, from real positions and colours")
    os.environ["OMP_NUM_THREADS"] = "1"  # no worker processes, whose time would not be counted
    for head in asked.head or ["whole", "circuit"]:
        circuit, rendered, others = circuit_and_tables(head == "whole")
        totals = circuit.totals()
        targets.note(f"{head}: real heads rendered from; in the atlas", f"{len(rendered)}; {len(others)}")
        targets.note(
            f"{head}: connections; synapses", f"{totals['chemical_edges']}; {totals['chemical_weight']}"
        )
        atlas, started = optics.build_atlas(others), time.process_time()
        found, truths = measure(optics.simulate_heads(circuit, rendered, animals=asked.animals), atlas)
        seconds = (time.process_time() - started) / asked.animals
        targets.note(f"{head}: CPU seconds to render and measure an animal", f"{seconds:.2f}")
        report(targets, head, circuit, atlas, found, truths)
    targets.finish()


if __name__ == "__main__":
    main()
