"""`wirework optics decode`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from wirework.cli.console import say_written, shown_progress
from wirework.cli.optics import options
from wirework.cli.options import Folder, Force, NoReport, Scheduler


class Method(StrEnum):
    fit = "fit"
    isolated = "isolated"
    thresholds = "thresholds"


def decode(
    stacks: Annotated[
        list[Path], typer.Argument(help="A TIFF for each animal, named after its trial; or their folder.")
    ],
    output: Folder,
    pre: Annotated[
        str | None,
        typer.Option(
            "--pre", metavar="CHANNELS", help="Such as 1-10 or GFP,RFP. Those named pre… if left out."
        ),
    ] = None,
    post: Annotated[
        str | None, typer.Option("--post", metavar="CHANNELS", help="The same, of the other side.")
    ] = None,
    codes: Annotated[
        Path | None, typer.Option(metavar="PATH", help="The cells' codes: a folder, a workbook or one table.")
    ] = None,
    method: Annotated[
        Method, typer.Option(help="fit parts overlapping puncta; the others are the paper's.")
    ] = Method.fit,
    threshold: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="Of a typical punctum's brightness, from which one counts."),
    ] = None,
    least_voxels: Annotated[
        int, typer.Option(metavar="N", help="In a synapse, for the method thresholds.")
    ] = 1,
    bleed_through: Annotated[
        float, typer.Option(help="Undo this share of a channel's light in those listed next to it.")
    ] = 0.0,
    pixel_size_um: options.PixelSize = None,
    z_step_um: options.ZStep = None,
    axes: options.Axes = None,
    channel_count: options.ChannelCount = None,
    frame: options.Frame = None,
    series: options.Series = None,
    block_size: options.BlockSize = 50.0,
    scheduler: Scheduler = None,
    no_report: NoReport = False,
    force: Force = False,
) -> None:
    """Say which markers each synapse carries and, given the cells' codes, which cells it joins."""
    from wirework.formats.output import new_folder
    from wirework.formats.stacks.folders import stacks_by_name
    from wirework.formats.stacks.reading import read_stack
    from wirework.optics.code_tables import read_codes
    from wirework.optics.codes import check_codes_fit
    from wirework.optics.decoding import synapses
    from wirework.optics.decoding.channels import shared_channels
    from wirework.report.optics.folders import DECODING_EXTRAS, fill_decoding
    from wirework.wording import counted

    with new_folder(output, force=force, stale=DECODING_EXTRAS) as folder, shown_progress() as progress:
        reading = {"channel_count": channel_count, "frame": frame, "series": series}
        images = {
            trial: read_stack(file, pixel_size_um=pixel_size_um, z_step_um=z_step_um, axes=axes, **reading)
            for trial, file in stacks_by_name(stacks).items()
        }
        chosen, known = shared_channels(list(images.values()), pre, post), None
        if codes is not None:
            known = read_codes(codes)
            check_codes_fit(known, list(images), chosen.pre, chosen.post)
        found = {}
        for trial, image in images.items():
            found[trial] = synapses.decode(
                image,
                pre=pre,
                post=post,
                method=method.value,
                threshold=threshold,
                least_voxels=least_voxels,
                bleed_through=bleed_through,
                block_megavoxels=block_size,
                scheduler=scheduler,
                progress=lambda task, done, total, trial=trial: progress(f"{trial}: {task}", done, total),  # type: ignore[misc]
            )
        progress("Writing the result", 0, None)
        assignment = fill_decoding(folder, found, known, report=not no_report)
    total = sum(len(each.puncta) for each in found.values())
    typer.echo(f"Decoded {counted(total, 'synapse')} in {counted(len(found), 'stack')}.")
    say_written(output, "synapses.csv", report=not no_report)
    if assignment is not None:
        connections = counted(assignment.connectome.chemical.nnz, "connection")
        typer.echo(
            f"Wrote {connections} to {output / 'edges.csv'}, and {output / 'experiment'} to reconstruct"
        )
