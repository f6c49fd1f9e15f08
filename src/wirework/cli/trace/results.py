"""Commands that read a project."""

import json
from contextlib import ExitStack
from enum import StrEnum
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wirework.cli.console import shown_progress
from wirework.cli.options import AsJson, Folder, Force
from wirework.cli.trace.options import Cells, ProjectPlace
from wirework.wording import counted

if TYPE_CHECKING:
    from wirework.tracing import Agreement

commands = typer.Typer()

_EXAMPLES = 10


class Polyads(StrEnum):
    whole = "whole"
    per_section = "per-section"


class MatrixBy(StrEnum):
    sections = "sections"
    synapses = "synapses"


class Axis(StrEnum):
    x = "x"
    y = "y"


@commands.command()
def export(
    project: ProjectPlace,
    output: Folder,
    cells: Cells = None,
    polyads: Annotated[
        Polyads, typer.Option(help="Credit a partner with the whole synapse, or the sections that name it.")
    ] = Polyads.whole,
    min_sections: Annotated[int, typer.Option(min=1, metavar="N", help="Leave out smaller synapses.")] = 1,
    min_weight: Annotated[
        int, typer.Option(min=1, metavar="N", help="Leave out edges of fewer sections.")
    ] = 1,
    certain_only: Annotated[
        bool, typer.Option("--certain-only", help="Leave out uncertain synapses.")
    ] = False,
    matrix_by: Annotated[MatrixBy, typer.Option(help="What the matrices count.")] = MatrixBy.sections,
    map_axis: Annotated[
        Axis, typer.Option(help="The direction in the images that runs across a map.")
    ] = Axis.y,
    no_pictures: Annotated[
        bool, typer.Option("--no-pictures", help="Skip the maps and the 3D view.")
    ] = False,
    force: Force = False,
) -> None:
    """Write edges, matrices, synapse and partner lists, skeletons, neuron maps and a 3D view."""
    from wirework.tracing import Project, export_project

    with Project(project) as opened, shown_progress() as progress:
        counts = export_project(
            opened,
            output,
            cells=cells or None,
            polyads=polyads.value,
            min_sections=min_sections,
            min_weight=min_weight,
            certain_only=certain_only,
            matrix_by=matrix_by.value,
            map_axis=map_axis.value,
            pictures=not no_pictures,
            force=force,
            progress=progress,
        )
    told = ", ".join(counted(count, name.removesuffix("s")) for name, count in counts.items())
    typer.echo(f"Wrote {told} to {output}")


@commands.command()
def check(
    project: ProjectPlace,
    skip: Annotated[
        list[str] | None,
        typer.Option(metavar="PROBLEM", help="Ignore this, such as loose-end. May be repeated."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write all findings, as .csv or .xlsx."),
    ] = None,
    as_json: AsJson = False,
    force: Force = False,
) -> None:
    """List loose ends, loops, and faults in names and partners. The exit status is 1 if there are any."""
    from wirework.formats import write_table
    from wirework.tracing import Finding, Project, check_project
    from wirework.tracing.outputs.tables import frame

    with Project(project) as opened, shown_progress() as progress:
        progress("Checking", 0, None)
        findings = check_project(opened, skip=skip or ())
    if output:
        write_table(frame(findings, Finding._fields), output, force=force)
    if as_json:
        typer.echo(json.dumps([finding._asdict() for finding in findings]))
    elif not findings:
        typer.echo("Nothing to mend.")
    for problem, group in () if as_json else groupby(findings, lambda finding: finding.problem):
        found = list(group)
        typer.echo(f"{problem}: {len(found):,}")
        for each in found[:_EXAMPLES]:
            typer.echo(f"  {each.cell or '?'}, point {each.point}, section {each.section}: {each.detail}")
        if len(found) > _EXAMPLES:
            typer.echo(f"  and {len(found) - _EXAMPLES:,} more; -o FILE lists them all")
    raise typer.Exit(1 if findings else 0)


@commands.command()
def agree(
    projects: Annotated[
        list[str],
        typer.Argument(metavar="PROJECT", help="One with several scorers, or several of the same images."),
    ],
    cells: Cells = None,
    within_px: Annotated[
        float, typer.Option(metavar="PIXELS", help="How far apart two people's marks of one synapse may be.")
    ] = 150,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="Write the tables behind the figures."),
    ] = None,
    as_json: AsJson = False,
    force: Force = False,
) -> None:
    """Compare people's scorings of the same synapses, and left cells with their right twins."""
    from wirework import tracing

    with ExitStack() as stack:
        opened = [stack.enter_context(tracing.Project(project)) for project in projects]
        stack.enter_context(shown_progress())("Comparing", 0, None)
        agreement = tracing.agree(*opened, cells=cells or None, within_px=within_px)
    if output:
        agreement.write(output, force=force)
    if as_json:
        tables = {
            name: json.loads(table.to_json(orient="records")) for name, table in vars(agreement).items()
        }
        typer.echo(json.dumps(tables))
    else:
        _show_scorers(agreement)
        _show_twins(agreement)


def _show_scorers(agreement: "Agreement") -> None:
    if agreement.pairs.empty:
        typer.echo("No synapse has been scored by two people. Give second opinions, or a second project.")
    words = {
        "identical": "scored identically",
        "size": "differ in size",
        "partners": "differ in a partner",
        "only_one": "seen by only one",
    }
    bands = agreement.weights.to_dict("records")
    for pair in agreement.pairs.to_dict("records"):
        typer.echo(f"{pair['first']} and {pair['second']}, {pair['type']} synapses: {pair['synapses']:,}")
        for verdict, text in words.items():
            typer.echo(f"{pair[verdict]:>8,} {pair[verdict] / pair['synapses']:>5.0%}  {text}")
        if pair["not_compared"]:
            typer.echo(f"  Left out, as only one of them has looked: {pair['not_compared']:,}")
        for band in bands:
            if all(band[column] == pair[column] for column in ("first", "second", "type")):
                typer.echo(
                    f"  Edges of {band['weight']} sections ({band['edges']:,}) differ by "
                    f"{band['mean_difference']:.2f} on average, or {band['relative_difference']:.0%}"
                )
        if pair["similarity"] is not None:
            typer.echo(f"  Similarity of a cell's two scorings, on average: {pair['similarity']:.2f}")


def _show_twins(agreement: "Agreement") -> None:
    if agreement.twins.empty:
        typer.echo("No left cell and its right twin both have synapses.")
    for project, twins in agreement.twins.groupby("project", sort=False):
        mean = twins["similarity"].mean()
        typer.echo(
            f"Similarity of left and right twins in {project} ({len(twins):,}), on average: {mean:.2f}"
        )
        for twin in twins.sort_values("similarity").head(_EXAMPLES).to_dict("records"):
            typer.echo(f"{twin['similarity']:>8.2f}  {twin['left']} and {twin['right']}")
        if len(twins) > _EXAMPLES:
            typer.echo("  These are the least alike; -o DIR lists them all")
