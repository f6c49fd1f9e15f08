"""Several stacks, each known by the name of its file."""

import re
from collections.abc import Sequence
from pathlib import Path

from wirework.connectome.names import first_repeat
from wirework.errors import WireworkError

_SUFFIX = re.compile(r"(\.ome)?\.(tiff?|btf|tf8|lsm)$", re.IGNORECASE)


def stacks_by_name(paths: Sequence[Path]) -> dict[str, Path]:
    """The files by their names without suffixes. A folder stands for the TIFFs in it."""
    files = []
    for path in paths:
        if not path.is_dir():
            files.append(path)
        elif inside := [file for file in path.iterdir() if _SUFFIX.search(file.name) and file.name[0] != "."]:
            files += in_counting_order(inside)
        else:
            raise WireworkError(f"{path} holds no TIFF. Give the stacks, or the folder that they are in.")
    names = [_SUFFIX.sub("", file.name) for file in files]
    if repeat := first_repeat(names):
        raise WireworkError(
            f"{files[repeat[0]]} and {files[repeat[1]]} name the same trial. Rename or leave out one."
        )
    return dict(zip(names, files, strict=True))


def in_counting_order(files: Sequence[Path]) -> list[Path]:
    """So that 2 comes before 10."""
    return sorted(files, key=lambda file: re.sub(r"\d+", lambda digits: digits[0].zfill(20), file.name))
