"""Scripts read these too, so today's output must have every file, column and key of the stored one."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import wirework
from wirework.formats.journal import Journal

SWEEP = "sweep circuit.csv --animals 60,80"
IMAGING = "optics simulate --instrument confocal --photons 3 --background-micromolar 0"
COMMANDS = {
    "result": "reconstruct experiments/pooled --no-report",
    "result-by-region": "reconstruct experiments/regions --no-report",
    "result-of-lines": "reconstruct experiments/lines --no-report",
    "comparison": "compare experiments/pooled experiments/mutant.xlsx --no-report",
    "plan": "plan circuit.csv --rate 0.5 --colours 6 --most-animals 10",
    "sweep.csv": SWEEP,
    "tissue": f"{IMAGING} --synapses 6 --rate 1 --depth-um 1",
    "animals": f"{IMAGING} --connectome circuit.csv --animals 1 --colours 6",
    "found": "optics detect outputs/tissue/stack.ome.tif --pre pre --post post --no-report",
    "decoded": "optics decode outputs/tissue/stack.ome.tif --codes codes.csv --no-report",
    "atlas.json": "optics atlas five-nuclei",
    "identified": "optics identify unnamed.csv --atlas outputs/atlas.json --no-report",
    "heads": "optics simulate --connectome circuit.csv --heads-like nuclei --animals 2",
    "measured": "optics measure stacks --atlas stacks/atlas.json --cells circuit.csv --no-report",
}


def lost(old, new, place=""):
    """The keys that `new` lacks, or whose values are of another kind."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [
            name
            for key in old
            for name in (lost(old[key], new[key], f"{place}/{key}") if key in new else [f"{place}/{key}"])
        ]
    if isinstance(old, list) and isinstance(new, list):
        return lost(old[0], new[0], place) if old and new else []
    kinds = {float if type(value) is int else type(value) for value in (old, new) if value is not None}
    return [place] if len(kinds) > 1 else []


def test_what_is_lost_is_noticed():
    old = {"a": 1, "b": {"c": [{"d": None}], "e": "text"}, "f": True}
    assert lost(old, {"a": 0.5, "b": {"c": [{"d": 2}], "e": "", "new": 1}, "f": False}) == []
    assert lost(old, {"b": {"c": [{}], "e": 3}, "f": 1}) == ["/a", "/b/c/d", "/b/e", "/f"]


@pytest.mark.parametrize("name", COMMANDS)
def test_an_output_is_still_written_so(name, run):
    if name == "measured":  # its inputs are too large to keep
        run(*COMMANDS["heads"].split(), "-o", "stacks")
        run("optics", "atlas", "nuclei", "-o", "stacks/atlas.json")
        Path("today").mkdir()
        shutil.copy("outputs/measured/animals.resume", "today/measured.resume")
    run(*COMMANDS[name].split(), "-o", f"today/{name}")
    output = Path("outputs", name)
    files = [file for file in (output, *output.rglob("*")) if file.is_file()]
    assert files
    for old in files:
        new = Path("today", *old.parts[1:])
        assert new.is_file()
        if old.suffix == ".json":
            assert lost(json.loads(old.read_bytes()), json.loads(new.read_bytes())) == [], old
        elif old.suffix == ".csv":
            columns = list(pd.read_csv(old))
            assert list(pd.read_csv(new))[: len(columns)] == columns, old


@pytest.mark.parametrize("name", ["result", "comparison/edges_a.csv"])
def test_a_result_is_the_circuit_that_was_simulated(name):
    assert wirework.read_connectome(f"outputs/{name}") == wirework.read_connectome("circuit.csv")


def test_a_measurement_is_an_experiment_and_its_journal_holds_each_animal():
    experiment = wirework.read_experiment("outputs/measured")
    for table in "pre", "post", "signal":
        stored = pd.read_csv(f"outputs/measured/{table}.csv", index_col=0)
        assert experiment.trials == tuple(stored.index)
        assert getattr(experiment, table) == pytest.approx(stored.to_numpy())
    assert experiment.pre_cells == experiment.post_cells == tuple("ABCD")
    animals = Journal("outputs/measured/animals.resume").outcomes.values()
    for trial, animal in zip(experiment.trials, animals, strict=True):
        nuclei = pd.read_csv(f"outputs/measured/nuclei/{trial}.csv")
        assert np.array(animal["nuclei_um"]) == pytest.approx(nuclei[["z_um", "y_um", "x_um"]].to_numpy())


def test_a_journal_of_another_format_is_refused():
    Path("newer.resume").write_text("Wirework's finished runs, format 2\n")
    with pytest.raises(wirework.WireworkError, match="Move it out of the way"):
        Journal("newer.resume")


def test_a_sweeps_journal_holds_its_runs_and_is_resumed(run):
    stored = pd.read_csv("outputs/sweep.csv")
    outcomes = pd.DataFrame(Journal("outputs/sweep.csv.resume").outcomes.values())
    scores = ["r2", "precision", "recall", "wrong_pairs", "converged", "noise_sd"]
    pd.testing.assert_frame_equal(outcomes[scores], stored[scores], check_dtype=False)
    shutil.copy("outputs/sweep.csv.resume", "again.csv.resume")
    run(*SWEEP.split(), "-o", "again.csv")
    pd.testing.assert_frame_equal(pd.read_csv("again.csv")[scores], stored[scores])
