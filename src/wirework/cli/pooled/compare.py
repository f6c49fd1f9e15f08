"""`wirework compare`."""

from pathlib import Path
from typing import Annotated

import typer

import wirework
from wirework.cli.console import say_written, shown_progress
from wirework.cli.options import EdgeKind, Folder, Force, NoReport, Seed
from wirework.cli.pooled import options
from wirework.wording import counted, number

_MOST_SHOWN = 10


def compare(
    experiment_a: Annotated[
        Path, typer.Argument(metavar="EXPERIMENT_A", help="The first experiment, such as wild type.")
    ],
    experiment_b: Annotated[
        Path, typer.Argument(metavar="EXPERIMENT_B", help="The second, such as a mutant.")
    ],
    output: Folder,
    fdr: Annotated[float, options.share("Of the differences found, that may be false: 0.1 is 10%.")] = 0.1,
    signed: options.Signed = False,
    dose: options.Dose = False,
    binary: options.Binary = False,
    reference: options.Reference = None,
    kind: options.Kind = EdgeKind.chemical,
    seed: Seed = 0,
    no_report: NoReport = False,
    force: Force = False,
) -> None:
    """Find the connections that differ between two experiments."""
    from wirework.formats.output import check_new_folder
    from wirework.pooled.files.knowledge import read_references

    check_new_folder(output, force=force)
    with shown_progress() as progress:
        known = read_references(reference or [], kind.value)
        a, b = (
            wirework.read_experiment(path, design="tracer" if binary else None, progress=progress)
            for path in (experiment_a, experiment_b)
        )
        result = wirework.compare(
            a, b, fdr=fdr, signed=signed, dose=dose, reference=known, seed=seed, progress=progress
        )
        progress("Writing the result", 0, None)
        wirework.write_comparison(result, output, report=not no_report, force=force)
    found = result.differences()
    typer.echo(f"Found {counted(len(found), 'difference')} at a false discovery rate of {100 * fdr:g}%.")
    for row in found.head(_MOST_SHOWN).to_dict("records"):
        before, after = (
            row[name] * (abs(row[name]) > abs(row["difference"]) / 1000) for name in ("weight_a", "weight_b")
        )
        typer.echo(f"  {row['pre']} to {row['post']}: {number(before)} in A, {number(after)} in B")
    say_written(output, "differences.csv", report=not no_report)
