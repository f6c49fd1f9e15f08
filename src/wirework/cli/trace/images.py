"""Commands that add, find and align a project's images."""

from typing import Annotated

import typer

from wirework.cli.console import shown_progress
from wirework.cli.trace.options import PixelSize, ProjectPlace, Thickness
from wirework.cli.trace.projects import user_name
from wirework.errors import WireworkError
from wirework.wording import counted

commands = typer.Typer()

OnlySeries = Annotated[str | None, typer.Option(metavar="NAME", help="Only this series.")]


@commands.command("add-images")
def add_images(
    project: ProjectPlace,
    images: Annotated[
        list[str], typer.Argument(metavar="IMAGES", help="TIFF, PNG or JPEG files, or folders of them.")
    ],
    pixel_size_nm: PixelSize = None,
    thickness_nm: Thickness = None,
    series: Annotated[
        str | None, typer.Option(metavar="NAME", help="Add to this series, or start it.")
    ] = None,
    first: Annotated[
        int | None,
        typer.Option(metavar="N", help="Count the sections from N, and ignore the files' numbers."),
    ] = None,
    no_align: Annotated[bool, typer.Option("--no-align", help="The images are aligned already.")] = False,
) -> None:
    """Add micrographs as sections, and align them. The files stay where they are."""
    from wirework import tracing
    from wirework.tracing.images.naming import spans

    with tracing.Project(project) as opened, shown_progress() as progress:
        report = tracing.add_images(
            opened,
            images,
            series=series,
            first=first,
            pixel_size_nm=pixel_size_nm,
            thickness_nm=thickness_nm,
            align=not no_align,
            author=user_name(),
            progress=progress,
        )
    _show("Added", report.added)
    _show("Attached images to", report.attached)
    _show("Already had", report.known)
    if report.gaps:
        typer.echo(f"Gaps: {spans(report.gaps)}")


@commands.command()
def relink(
    project: ProjectPlace,
    folders: Annotated[list[str], typer.Argument(metavar="FOLDER", help="Where the images are now.")],
    series: OnlySeries = None,
    changed: Annotated[
        bool, typer.Option("--changed", help="Accept retouched or converted files of the same name and size.")
    ] = False,
) -> None:
    """Find images that have been moved or renamed."""
    from wirework import tracing
    from wirework.tracing.images.naming import spans

    with tracing.Project(project) as opened, shown_progress() as progress:
        report = tracing.relink_images(
            opened, folders, series=series, changed=changed, author=user_name(), progress=progress
        )
    _show("Relinked", report.relinked)
    if report.changed:
        raise WireworkError(
            f"The files named like sections {spans(report.changed)} are not the ones that were added. "
            "If they show the same pictures, use --changed."
        )
    if report.missing:
        raise WireworkError(f"Sections {spans(report.missing)} are still missing. Relink their folder too.")
    if not report.relinked:
        raise WireworkError("None of the project's images is there, and none is missing. Check the folder.")


@commands.command()
def align(
    project: ProjectPlace,
    series: OnlySeries = None,
    first: Annotated[
        int | None, typer.Option(metavar="N", help="Leave earlier sections as they are.")
    ] = None,
    last: Annotated[
        int | None, typer.Option(metavar="N", help="Later sections only follow this one.")
    ] = None,
    clear: Annotated[bool, typer.Option("--clear", help="Remove the alignment instead.")] = False,
) -> None:
    """Align each section to the one before, for viewing and for 3D. Points stay in raw pixels."""
    from wirework import tracing

    with tracing.Project(project) as opened, shown_progress() as progress:
        report = tracing.align_sections(
            opened, series=series, first=first, last=last, clear=clear, author=user_name(), progress=progress
        )
    _show("Cleared the alignment of" if clear else "Aligned", report.aligned)


@commands.command()
def adjust(
    project: ProjectPlace,
    section: Annotated[int, typer.Argument(metavar="SECTION", help="Its number.")],
    dx: Annotated[float, typer.Option(metavar="PIXELS", help="Move it to the right.")] = 0,
    dy: Annotated[float, typer.Option(metavar="PIXELS", help="Move it down.")] = 0,
    degrees: Annotated[float, typer.Option(metavar="ANGLE", help="Turn it clockwise about its centre.")] = 0,
    alone: Annotated[bool, typer.Option("--alone", help="Do not move the later sections with it.")] = False,
    series: OnlySeries = None,
) -> None:
    """Correct a section's alignment by hand."""
    from wirework import tracing
    from wirework.tracing.images.aligning import series_named

    if not (dx or dy or degrees):
        raise typer.BadParameter("Give --dx, --dy or --degrees.")
    with tracing.Project(project) as opened, opened.edit(user_name(), summary="adjust the alignment") as edit:
        only = series_named(edit, series).id if series else None
        if not (rows := [row for row in edit.sections(section) if only in (None, row.series)]):
            raise WireworkError(
                f"There is no section {section}. Check the number{' and --series' * bool(series)}."
            )
        if len(rows) > 1:
            raise WireworkError(
                f"{len(rows)} sections have the number {section}. Choose with --series, or in the browser."
            )
        tracing.adjust_alignment(
            edit, rows[0].id, dx=dx, dy=dy, degrees=degrees, scope="section" if alone else "onward"
        )
    typer.echo(f"Moved section {section}" + ("" if alone else " and those after it"))


def _show(deed: str, numbers: list[int]) -> None:
    from wirework.tracing.images.naming import spans

    if numbers:
        typer.echo(f"{deed} {counted(len(numbers), 'section')}: {spans(numbers)}")
