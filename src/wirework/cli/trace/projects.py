"""Commands that make and copy projects."""

import getpass
import json
import shlex
from dataclasses import asdict
from typing import Annotated

import typer

from wirework.cli.console import shown_progress
from wirework.cli.options import AsJson
from wirework.cli.trace.options import PixelSize, ProjectPlace, Replace, Thickness
from wirework.errors import WireworkError

commands = typer.Typer()

_EXAMPLES = 8


@commands.command()
def new(
    project: ProjectPlace,
    pixel_size_nm: PixelSize = None,
    thickness_nm: Thickness = None,
    example: Annotated[bool, typer.Option("--example", help="Fill it with simulated sections.")] = False,
    force: Replace = False,
) -> None:
    """Make an empty project, or a small one to learn on."""
    if example:
        if pixel_size_nm is not None or thickness_nm is not None:
            raise typer.BadParameter("The example has its own pixel size and thickness. Leave them out.")
        from wirework.tracing import make_example

        with shown_progress() as progress:
            made = make_example(project, force=force, progress=progress)
        with made:
            place = shlex.quote(made.name)
            typer.echo(f"Made the example project {made.name}. Open it with: wirework trace serve {place}")
        return
    from wirework.tracing import create_project

    with create_project(project, pixel_size_nm=pixel_size_nm, thickness_nm=thickness_nm, force=force) as made:
        typer.echo(f"Made the project {made.name}")


@commands.command("import")
def import_(
    source: Annotated[
        str,
        typer.Argument(
            metavar="SOURCE",
            help="An Elegance dump or mysql:// URL; SWC or NML (file, folder or zip); or another project.",
        ),
    ],
    project: ProjectPlace,
    pixel_size_nm: PixelSize = None,
    thickness_nm: Thickness = None,
    swc_unit_nm: Annotated[
        float | None, typer.Option(metavar="NM", help="The length of one unit in SWC files: 1000 for µm.")
    ] = None,
    database: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which database to read from a dump of several.")
    ] = None,
    as_json: AsJson = False,
    force: Replace = False,
) -> None:
    """Make a project from other programs' tracings, and list what was skipped."""
    from wirework.tracing import import_project
    from wirework.tracing.addresses import shown

    with shown_progress() as progress:
        report = import_project(
            source,
            project,
            pixel_size_nm=pixel_size_nm,
            thickness_nm=thickness_nm,
            swc_unit_nm=swc_unit_nm,
            database=database,
            force=force,
            progress=progress,
        )
    if as_json:
        typer.echo(json.dumps(asdict(report)))
        return
    typer.echo(f"Imported into {shown(project)}")
    _show(report.totals)
    for what, things in report.notes.items():
        rest = f", and {len(things) - _EXAMPLES:,} more (see --json)" if len(things) > _EXAMPLES else ""
        typer.echo(f"{what} ({len(things):,}): {', '.join(things[:_EXAMPLES])}{rest}")


@commands.command()
def info(project: ProjectPlace, as_json: AsJson = False) -> None:
    """Count what a project holds."""
    from wirework.tracing import Project

    with Project(project) as opened, opened.snapshot() as view:
        totals, series = view.totals() | {"revision": view.revision}, view.series()
    if as_json:
        typer.echo(json.dumps(totals | {"series": [row._asdict() for row in series]}))
        return
    _show(totals)
    for row in series:
        pixel, depth = (f"{nm:g} nm" if nm else "unknown" for nm in (row.pixel_size_nm, row.thickness_nm))
        typer.echo(f"Series {row.name}: pixel size {pixel}, thickness {depth}")


@commands.command()
def scale(
    project: ProjectPlace,
    pixel_size_nm: PixelSize = None,
    thickness_nm: Thickness = None,
    series: Annotated[str | None, typer.Option(metavar="NAME", help="Only this series.")] = None,
) -> None:
    """Set the pixel size and the section thickness, which Elegance does not record."""
    from wirework.tracing import Project

    lengths = {"pixel_size_nm": pixel_size_nm, "thickness_nm": thickness_nm}
    if not (given := {name: length for name, length in lengths.items() if length is not None}):
        raise typer.BadParameter("Give --pixel-size-nm, --thickness-nm or both.")
    with Project(project) as opened, opened.edit(user_name(), summary="set the scale") as edit:
        if not (chosen := [row for row in edit.series() if series in (None, row.name)]):
            raise WireworkError(f"There is no series {series!r}. `wirework trace info` lists them.")
        for row in chosen:
            edit.update_series(row.id, **given)
    typer.echo(f"Set the scale of {', '.join(row.name for row in chosen)}")


@commands.command()
def backup(
    project: ProjectPlace,
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="COPY", help="A new folder, or an empty database's URL.")
    ],
    force: Replace = False,
) -> None:
    """Copy a project with its history, while others go on working. The copy is a project too."""
    from wirework.tracing import Project
    from wirework.tracing.addresses import shown

    with Project(project) as opened, shown_progress() as progress:
        progress("Copying", 0, None)
        revision = opened.backup(output, force=force)
    typer.echo(f"Copied revision {revision:,} to {shown(output)}")


def _show(totals: dict[str, int]) -> None:
    for name, count in totals.items():
        typer.echo(f"{count:>10,}  {name.removesuffix('s') if count == 1 else name}")


def user_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):  # a container's user may have no name
        return "unknown"
