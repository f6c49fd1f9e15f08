"""`wirework optics measure`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from wirework.cli.console import shown_progress
from wirework.cli.optics import options
from wirework.cli.optics.naming import AtlasFile, Mirrored
from wirework.cli.options import Folder, Force, NoReport, Scheduler, listed


def _channels(help: str, *names: str) -> Any:
    panel = "Channels, by name or number. Found by their names if left out"
    return typer.Option(*names, metavar="CHANNELS", help=help, rich_help_panel=panel, show_default=False)


def measure(
    stacks: Annotated[
        list[Path], typer.Argument(help="A TIFF for each animal, named after its trial; or their folder.")
    ],
    atlas_file: AtlasFile,
    output: Folder,
    nuclei: Annotated[str | None, _channels("The one that shows every nucleus, or none.", "--nuclei")] = None,
    rgb: Annotated[str | None, _channels("NeuroPAL's red, green and blue, or none.", "--rgb")] = None,
    pre: Annotated[
        str | None, _channels("The nuclei's presynaptic tag. Several are a colour code.", "--pre")
    ] = None,
    post: Annotated[str | None, _channels("The same, of the other side.", "--post")] = None,
    puncta: Annotated[
        str | None, _channels("The synapses: one, two that pair, or one for each tag of a code.", "--puncta")
    ] = None,
    cells: Annotated[
        str | None,
        typer.Option(metavar="NAMES|FILE", help="Only these: names with commas between, or a connectome's."),
    ] = None,
    regions: Annotated[
        str | None,
        typer.Option(metavar="X,Y,Z", help="Count puncta in so many slices of the atlas, such as 6,2,2."),
    ] = None,
    best_guess: Annotated[
        bool, typer.Option("--best-guess", help="Write labels of 0 and 1, and not probabilities.")
    ] = False,
    mirrored: Mirrored = False,
    nucleus_diameter_um: Annotated[float, typer.Option(metavar="UM", help="Of a typical nucleus.")] = 2.5,
    threshold: Annotated[
        float | None, typer.Option(metavar="HEIGHT", help="Of puncta. From each image if left out.")
    ] = None,
    pixel_size_um: options.PixelSize = None,
    z_step_um: options.ZStep = None,
    axes: options.Axes = None,
    channel_count: options.ChannelCount = None,
    frame: options.Frame = None,
    series: options.Series = None,
    scheduler: Scheduler = None,
    no_report: NoReport = False,
    force: Force = False,
) -> None:
    """Turn a stack of each animal into an experiment: name its nuclei, read their tags and count puncta."""
    from wirework.formats.output import check_new_folder
    from wirework.optics.measuring import measurement
    from wirework.optics.naming.atlas_file import read_atlas
    from wirework.report.optics.measured_folder import journal_of, write_measurement
    from wirework.wording import counted

    slices = None if regions is None else listed(regions, int, "--regions")
    check_new_folder(output, force=force)
    with journal_of(output) as journal, shown_progress() as progress:
        measured = measurement.measure(
            stacks,
            read_atlas(atlas_file),
            nuclei=nuclei,
            rgb=rgb,
            pre=pre,
            post=post,
            puncta=puncta,
            cells=cells,
            regions=slices,
            best_guess=best_guess,
            mirrored=mirrored,
            nucleus_diameter_um=nucleus_diameter_um,
            threshold=threshold,
            pixel_size_um=pixel_size_um,
            z_step_um=z_step_um,
            axes=axes,
            channel_count=channel_count,
            frame=frame,
            series=series,
            resume=journal,
            scheduler=scheduler,
            progress=progress,
        )
        progress("Writing the result", 0, None)
        write_measurement(measured, output, report=not no_report, force=force)
    used, right = len(measured.experiment.trials), measured.cells["named_right"].mean()
    typer.echo(
        f"Used {used:,} of {counted(len(measured.quality), 'animal')}, with "
        f"{counted(len(measured.synapses), 'synapse')}. About {right:.0%} of their cells are named right."
    )
    typer.echo(f"Wrote the experiment to {output}" + ("" if no_report else f", and {output / 'report.html'}"))
