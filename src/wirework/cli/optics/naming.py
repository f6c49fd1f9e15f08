"""`wirework optics atlas` and `wirework optics identify`."""

from pathlib import Path
from typing import Annotated

import typer

from wirework.cli.console import shown_progress
from wirework.cli.options import Folder, Force, NoReport, Scheduler

Tables = Annotated[
    list[Path], typer.Argument(metavar="NUCLEI.csv", help="A table for each animal, or their folder.")
]
AtlasFile = Annotated[Path, typer.Option("--atlas", metavar="ATLAS", help="From `wirework optics atlas`.")]
Mirrored = Annotated[bool, typer.Option("--mirrored", help="The stacks are mirror images of the atlas.")]


def atlas(
    tables: Tables,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="ATLAS", help="The file to write.")],
    force: Force = False,
) -> None:
    """Build an atlas from tables of named nuclei."""
    from wirework.formats.output import check_new_file
    from wirework.optics.naming.atlas_file import write_atlas
    from wirework.optics.naming.building import build_atlas
    from wirework.optics.naming.tables import read_nuclei, table_files
    from wirework.wording import counted

    check_new_file(output, force=force)
    with shown_progress() as progress:
        progress("Building the atlas", 0, None)
        built = build_atlas({str(file): read_nuclei(file) for file in table_files(tables)})
    write_atlas(built, output, force=force)
    colours = "with" if built.has_colours else "without"
    typer.echo(
        f"Learned {len(built.cells):,} cells from {counted(built.animals, 'animal')}, {colours} colours."
    )
    typer.echo(f"Wrote {output}")


def identify(
    tables: Tables,
    atlas_file: AtlasFile,
    output: Folder,
    mirrored: Mirrored = False,
    scheduler: Scheduler = None,
    no_report: NoReport = False,
    force: Force = False,
) -> None:
    """Name the nuclei in each table, with the probability that each name is right."""
    from wirework.formats.output import new_folder
    from wirework.optics.naming.atlas_file import read_atlas
    from wirework.optics.naming.identifying import identify_all
    from wirework.optics.naming.tables import read_nuclei, table_files
    from wirework.report.optics.naming import NAMING_EXTRAS, file_names, fill_namings
    from wirework.wording import counted

    files = table_files(tables)
    names = file_names([file.name for file in files])
    with new_folder(output, force=force, stale=NAMING_EXTRAS) as folder, shown_progress() as progress:
        known, nuclei = read_atlas(atlas_file), {str(file): read_nuclei(file) for file in files}
        namings = identify_all(nuclei, known, mirrored, scheduler, progress)
        fill_namings(folder, dict(zip(names, namings, strict=True)), report=not no_report)
    count = sum(len(naming.table) for naming in namings)
    right = sum(naming.table["probability"].sum() for naming in namings) / count
    typer.echo(
        f"Named {count:,} nuclei in {counted(len(files), 'animal')}; about {right:.0%} should be right."
    )
    written = output / names[0] if len(names) == 1 else f"{len(names):,} tables in {output}"
    typer.echo(f"Wrote {written}" + ("" if no_report else f" and {output / 'report.html'}"))
