"""`wirework optics detect`."""

from pathlib import Path
from typing import Annotated

import typer

from wirework.cli.console import say_written, shown_progress
from wirework.cli.optics import options
from wirework.cli.options import Folder, Force, NoReport, Scheduler

Threshold = Annotated[float | None, typer.Option(metavar="HEIGHT", help="From the image if left out.")]


def detect(
    stack: Annotated[Path, typer.Argument(help="An OME, ImageJ or plain TIFF, 2D or 3D.")],
    output: Folder,
    pre: Annotated[
        str | None, typer.Option("--pre", metavar="CHANNEL", help="A name, or a number counted from 1.")
    ] = None,
    post: Annotated[
        str | None, typer.Option("--post", metavar="CHANNEL", help="The same, of the other side.")
    ] = None,
    channel: Annotated[
        str | None,
        typer.Option("--channel", metavar="CHANNEL", help="One whose puncta are synapses, as with GRASP."),
    ] = None,
    diameter_um: Annotated[
        float | None, typer.Option(metavar="UM", help="Of a punctum. Measured if left out.")
    ] = None,
    max_distance_um: Annotated[
        float | None, typer.Option(metavar="UM", help="Between the centres of a pair. 0.4 if left out.")
    ] = None,
    pre_threshold: Threshold = None,
    post_threshold: Threshold = None,
    threshold: Annotated[
        float | None, typer.Option(metavar="HEIGHT", help="The same, with one channel.")
    ] = None,
    pixel_size_um: options.PixelSize = None,
    z_step_um: options.ZStep = None,
    axes: options.Axes = None,
    channel_count: options.ChannelCount = None,
    frame: options.Frame = None,
    series: options.Series = None,
    block_size: options.BlockSize = 8.0,
    scheduler: Scheduler = None,
    no_report: NoReport = False,
    force: Force = False,
) -> None:
    """Find synapses in a stack, as pairs of pre and post puncta or as the puncta of one channel."""
    from wirework.formats.output import check_new_folder
    from wirework.formats.stacks.reading import read_stack
    from wirework.optics.detection import synapses
    from wirework.report.optics.folders import write_detection
    from wirework.wording import counted

    given = {"pre": pre_threshold, "post": post_threshold, "channel": threshold}
    check_new_folder(output, force=force)
    with shown_progress() as progress:
        image = read_stack(
            stack,
            pixel_size_um=pixel_size_um,
            z_step_um=z_step_um,
            axes=axes,
            channel_count=channel_count,
            frame=frame,
            series=series,
        )
        found = synapses.detect(
            image,
            pre=pre,
            post=post,
            channel=channel,
            diameter_um=diameter_um,
            max_distance_um=max_distance_um,
            thresholds={role: height for role, height in given.items() if height is not None},
            block_megavoxels=block_size,
            scheduler=scheduler,
            progress=progress,
        )
        progress("Writing the result", 0, None)
        write_detection(found, output, report=not no_report, force=force)
    chance = (
        "" if found.chance_pairs is None else f" Chance alone would give {found.chance_pairs:,.0f} pairs."
    )
    typer.echo(f"Found {counted(len(found.puncta), 'synapse')}.{chance}")
    say_written(output, "puncta.csv", report=not no_report)
