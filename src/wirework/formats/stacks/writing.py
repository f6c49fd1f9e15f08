"""Write a stack as OME-TIFF."""

from pathlib import Path

import tifffile

from wirework.formats.output import StrPath, new_file
from wirework.formats.stacks.stack import Stack


def write_stack(stack: Stack, path: StrPath, *, force: bool = False) -> None:
    """Write an OME-TIFF with the voxel size and the channels' names."""
    with new_file(path, force=force) as draft:
        save_stack(stack, draft)


def save_stack(stack: Stack, path: Path) -> None:
    """Write straight to `path`, which the caller moves into place."""
    sizes = {f"PhysicalSize{axis}": size for axis, size in zip("ZYX", stack.voxel_size_um, strict=True)}
    metadata = {"axes": "CZYX", "Channel": {"Name": list(stack.channels)}, **sizes}
    tifffile.imwrite(path, stack.to_numpy(), ome=True, photometric="minisblack", metadata=metadata)
