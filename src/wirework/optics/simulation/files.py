"""The folder that a simulation leaves."""

import json
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from wirework._version import __version__
from wirework.formats import write_table
from wirework.formats.output import StrPath, new_folder
from wirework.formats.stacks.writing import save_stack
from wirework.optics.simulation.animals import SimulatedAnimals
from wirework.optics.simulation.heads import SimulatedHeads
from wirework.optics.simulation.tissue import Simulation
from wirework.progress import Progress, silent


def write_simulation(
    simulation: Simulation | SimulatedAnimals | SimulatedHeads,
    path: StrPath,
    *,
    force: bool = False,
    progress: Progress = silent,
) -> None:
    """Write `stack.ome.tif`, `truth.csv` and `settings.json`.

    Animals have a stack each, named after its trial, and their cells' `pre_codes.csv` and `post_codes.csv`.
    Heads have a stack each, `true_nuclei.csv`, and in `named/` the tables of other heads for an atlas.
    """
    with new_folder(path, force=force, stale=stale_files(path)) as folder:
        fill_simulation(folder, simulation, progress)


def stale_files(path: StrPath) -> list[str]:
    """Those of an earlier simulation, which would be taken for part of a new one."""
    stacks = [
        file.name for file in Path(path).expanduser().glob("animal*.ome.tif") if file.name[6:-8].isdecimal()
    ]
    return ["stack.ome.tif", "pre_codes.csv", "post_codes.csv", "true_nuclei.csv", *stacks]


def fill_simulation(
    folder: Path, simulation: Simulation | SimulatedAnimals | SimulatedHeads, progress: Progress
) -> None:
    if isinstance(simulation, Simulation):
        save_stack(simulation.stack, folder / "stack.ome.tif")
        truth, settings = simulation.truth, simulation.settings
    elif isinstance(simulation, SimulatedHeads):
        truth, settings = _fill_heads(folder, simulation, progress), simulation.settings
    else:
        truth, settings = _fill_animals(folder, simulation, progress)
    write_table(truth, folder / "truth.csv")
    text = json.dumps({**settings, "version": __version__}, indent=2)
    (folder / "settings.json").write_text(text + "\n", encoding="utf-8")


def _fill_animals(
    folder: Path, animals: SimulatedAnimals, progress: Progress
) -> tuple[pd.DataFrame, Mapping[str, object]]:
    truths, codes = {}, animals.codes
    for number, trial in enumerate(animals):
        progress("Rendering animal", number, len(animals))
        animal = animals[trial]
        save_stack(animal.stack, folder / f"{trial}.ome.tif")
        truths[trial] = animal.truth
    for side, values in ("pre", codes.pre_codes), ("post", codes.post_codes):
        table = pd.DataFrame(np.asarray(values), pd.Index(codes.trials, name="trial"), list(codes.pre_cells))
        write_table(table.reset_index(allow_duplicates=True), folder / f"{side}_codes.csv")
    return _by_trial(truths), {**animal.settings, "origin_um": None}


def _fill_heads(folder: Path, heads: SimulatedHeads, progress: Progress) -> pd.DataFrame:
    nuclei, synapses = {}, {}
    for number, trial in enumerate(heads):
        progress("Rendering animal", number, len(heads))
        head = heads[trial]
        save_stack(head.stack, folder / f"{trial}.ome.tif")
        nuclei[trial], synapses[trial] = head.nuclei, head.synapses
    write_table(_by_trial(nuclei), folder / "true_nuclei.csv")
    for name, table in heads.named_tables().items():
        write_table(table, folder / "named" / f"{name}.csv")
    return _by_trial(synapses)


def _by_trial(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["trial"]).reset_index("trial")
