"""The folder that a simulation leaves."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from wirework._version import __version__
from wirework.formats import write_table
from wirework.formats.output import StrPath, new_folder
from wirework.formats.stacks.writing import save_stack
from wirework.optics.simulation.animals import SimulatedAnimals
from wirework.optics.simulation.tissue import Simulation
from wirework.progress import Progress, silent


def write_simulation(
    simulation: Simulation | SimulatedAnimals,
    path: StrPath,
    *,
    force: bool = False,
    progress: Progress = silent,
) -> None:
    """Write `stack.ome.tif`, `truth.csv` and `settings.json`.

    Animals have a stack each, named after its trial, and their cells' `pre_codes.csv` and `post_codes.csv`.
    """
    with new_folder(path, force=force, stale=stale_files(path)) as folder:
        fill_simulation(folder, simulation, progress)


def stale_files(path: StrPath) -> list[str]:
    """Those of an earlier simulation, which would be taken for part of a new one."""
    stacks = [
        file.name for file in Path(path).expanduser().glob("animal*.ome.tif") if file.name[6:-8].isdecimal()
    ]
    return ["stack.ome.tif", "pre_codes.csv", "post_codes.csv", *stacks]


def fill_simulation(folder: Path, simulation: Simulation | SimulatedAnimals, progress: Progress) -> None:
    if isinstance(simulation, Simulation):
        save_stack(simulation.stack, folder / "stack.ome.tif")
        truth, settings = simulation.truth, dict(simulation.settings)
    else:
        truths, codes = {}, simulation.codes
        for number, trial in enumerate(simulation):
            progress("Rendering animal", number, len(simulation))
            animal = simulation[trial]
            save_stack(animal.stack, folder / f"{trial}.ome.tif")
            truths[trial], settings = animal.truth, {**animal.settings, "origin_um": None}
        truth = pd.concat(truths, names=["trial"]).reset_index("trial")
        for side, values in ("pre", codes.pre_codes), ("post", codes.post_codes):
            table = pd.DataFrame(
                np.asarray(values), pd.Index(codes.trials, name="trial"), list(codes.pre_cells)
            )
            write_table(table.reset_index(allow_duplicates=True), folder / f"{side}_codes.csv")
    write_table(truth, folder / "truth.csv")
    text = json.dumps({**settings, "version": __version__}, indent=2)
    (folder / "settings.json").write_text(text + "\n", encoding="utf-8")
