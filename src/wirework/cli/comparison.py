"""The command that compares two experiments."""

from pathlib import Path
from typing import Annotated

import typer

from wirework.cli import knowledge, options
from wirework.cli.connectomes import EdgeKind
from wirework.cli.console import Force, shown_progress

commands = typer.Typer()

_MOST_SHOWN = 10


@commands.command()
def compare(
    experiment_a: Annotated[Path, typer.Argument(help="The first experiment, such as wild type.")],
    experiment_b: Annotated[Path, typer.Argument(help="The second, such as a mutant.")],
    output: options.Folder,
    fdr: Annotated[float, typer.Option(help="The share of false discoveries to allow: 0.1 is 10%.")] = 0.1,
    signed: options.Signed = False,
    dose: options.Dose = False,
    binary: options.Binary = False,
    reference: knowledge.Reference = None,
    kind: knowledge.ReferenceKind = EdgeKind.chemical,
    seed: Annotated[int, typer.Option(help="For sampling.")] = 0,
    no_report: options.NoReport = False,
    force: Force = False,
) -> None:
    """Find the connections that differ between two experiments."""
    from wirework.formats.output import new_folder
    from wirework.pooled import comparison
    from wirework.pooled.experiment_files import read_experiment
    from wirework.pooled.knowledge.files import read_references
    from wirework.report.comparison import OPTIONAL_FILES, fill_comparison
    from wirework.report.wording import counted, number

    with new_folder(output, force=force, stale=OPTIONAL_FILES) as folder, shown_progress() as progress:
        known = read_references(reference or [], kind.value)
        a, b = (
            read_experiment(path, design="tracer" if binary else None, progress=progress)
            for path in (experiment_a, experiment_b)
        )
        result = comparison.compare(
            a, b, fdr=fdr, signed=signed, dose=dose, reference=known, seed=seed, progress=progress
        )
        progress("Writing the result", 0, None)
        fill_comparison(folder, result, report=not no_report)
    found = result.differences()
    typer.echo(f"Found {counted(len(found), 'difference')} at a false discovery rate of {100 * fdr:g}%.")
    for row in found.head(_MOST_SHOWN).to_dict("records"):
        before, after = (
            row[name] * (abs(row[name]) > abs(row["difference"]) / 1000) for name in ("weight_a", "weight_b")
        )
        typer.echo(f"  {row['pre']} to {row['post']}: {number(before)} in A, {number(after)} in B")
    typer.echo(
        f"Wrote {output / 'differences.csv'}" + ("" if no_report else f" and {output / 'report.html'}")
    )
