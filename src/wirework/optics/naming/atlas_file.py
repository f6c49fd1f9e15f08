"""The atlas as a file of JSON, which holds only names and numbers. docs/optics/naming.md specifies it."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from wirework.arrays import Floats
from wirework.connectome.names import first_repeat
from wirework.errors import WireworkError
from wirework.formats.output import StrPath, new_file
from wirework.optics.naming.atlas import Atlas
from wirework.optics.naming.nuclei import FEWEST_NUCLEI, MOST_NUCLEI
from wirework.optics.naming.spread import Spread

_FORMAT, _VERSION = "wirework atlas", 1
_MOST_BYTES = 100_000_000
_MOST_MODES = 500
_LARGEST = 1e15
_REMEDY = "Make one with `wirework optics atlas`."


def write_atlas(atlas: Atlas, path: StrPath, *, force: bool = False) -> None:
    """Write an atlas to a file of any name."""
    content = {
        "format": _FORMAT,
        "format_version": _VERSION,
        "animals": atlas.animals,
        "cells": atlas.cells,
        "named_in": atlas._named_in.astype(int).tolist(),
        "position": _fields(atlas._shape),
        "colour": atlas._colour and _fields(atlas._colour),
    }
    with new_file(path, force=force) as draft:
        draft.write_text(json.dumps(content, ensure_ascii=False, allow_nan=False) + "\n", encoding="utf-8")


def read_atlas(path: StrPath) -> Atlas:
    """Read what `write_atlas` or `wirework optics atlas` wrote. Nothing in the file is run."""
    file = Path(path).expanduser()
    if not file.is_file():
        raise WireworkError(f"There is no file {path}. Give an atlas. {_REMEDY}")
    if file.stat().st_size > _MOST_BYTES:
        raise WireworkError(f"{path} is over {_MOST_BYTES // 10**6} MB, too large for an atlas. {_REMEDY}")
    try:
        content = json.loads(file.read_bytes())
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or content.get("format") != _FORMAT:
        raise WireworkError(f"{path} is not an atlas, or is cut short. {_REMEDY}")
    version = content.get("format_version")
    if isinstance(version, int) and version > _VERSION:
        raise WireworkError(
            f"{path} is an atlas of format {version}, from a newer Wirework; this one reads format "
            f"{_VERSION}. Upgrade Wirework."
        )
    try:
        return _atlas(content)
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise WireworkError(f"{path} is a damaged atlas ({error}). {_REMEDY}") from None


def _fields(spread: Spread) -> dict[str, object]:
    return {name: getattr(spread, name).tolist() for name in ("means", "modes", "scatter")}


def _atlas(content: dict[str, Any]) -> Atlas:
    cells, animals = content["cells"], content["animals"]
    _require(content["format_version"] == _VERSION, "format_version")
    _require(isinstance(cells, list) and all(isinstance(cell, str) and cell for cell in cells), "cells")
    _require(FEWEST_NUCLEI <= len(cells) <= MOST_NUCLEI and first_repeat(cells) is None, "cells")
    named_in = _array(content, "named_in", (len(cells),))
    _require(isinstance(animals, int) and 1 <= named_in.min() <= named_in.max() <= animals < 10**9, "animals")
    shape = _spread(content["position"], len(cells))
    _require(shape.means[:, 0].std() > 0 and shape.means[:, 1:].std(0).any(), "means")
    colour = None if content["colour"] is None else _spread(content["colour"], len(cells))
    return Atlas(tuple(cells), animals, named_in, shape, colour)


def _spread(fields: dict[str, Any], cells: int) -> Spread:
    modes, scatter = _array(fields, "modes", (cells, 3, -1)), _array(fields, "scatter", (cells, 3, 3))
    _require(1 <= modes.shape[2] <= _MOST_MODES, "modes")
    _require(np.allclose(scatter, scatter.mT) and np.linalg.eigvalsh(scatter).min() > 0, "scatter")
    return Spread(_array(fields, "means", (cells, 3)), modes, scatter)


def _array(fields: dict[str, Any], name: str, shape: tuple[int, ...]) -> Floats:
    values = np.array(fields[name], float)
    _require(values.ndim == len(shape) and (np.abs(values) < _LARGEST).all(), name)
    _require(all(wanted in (found, -1) for wanted, found in zip(shape, values.shape, strict=True)), name)
    return values


def _require(holds: object, field: str) -> None:
    if not holds:
        raise ValueError(repr(field))
