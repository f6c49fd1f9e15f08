"""Read TIFF, PNG and JPEG files as streams of 8-bit pixels, a few rows at a time."""

import logging
import math
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyvips
import tifffile

from wirework.errors import WireworkError, WireworkWarning
from wirework.memory import require_memory

LONGEST_SIDE = 200_000
MOST_PIXELS = 10**10
MOST_SECTIONS = 100_000

# Going by content, and naming the loader, keeps libvips's other decoders away from users' files.
_SIGNATURES = {b"\x89PNG": "png", b"\xff\xd8\xff": "jpeg"} | dict.fromkeys(
    [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"], "tiff"
)
_STREAMED = "NONE", "LZW", "JPEG", "ADOBE_DEFLATE", "DEFLATE", "PACKBITS"  # libvips may lack the others
_CLIPPED = 0.001

pyvips.cache_set_max(0)  # it would keep files open, and answer for a file that has since changed
logging.getLogger("pyvips").setLevel(logging.ERROR)  # microscopes' private TIFF tags are no news


class Picture(NamedTuple):
    path: Path
    page: int
    width: int
    height: int


def pictures_in(path: Path) -> list[Picture]:
    """One for each section in the file, from its headers alone."""
    with decoding(path):
        if (kind := _format(path)) == "tiff":
            found = _tiff_pages(path)
        else:
            image = _load(kind, path)
            found = [Picture(path, 0, image.width, image.height)]
    for picture in found:
        _check_size(path, picture.width, picture.height)
    return found


def eight_bit(path: Path, page: int) -> Any:
    """A grey or RGB libvips image, to be read once from top to bottom. Deeper pixels are windowed."""
    image = _pixels(path, page)
    if image.format == "uchar":
        return image
    low, high = _window(path, page)
    return ((image - low) * (255 / (high - low)) + 0.5).cast("uchar").copy(interpretation=_colours(image))


@contextmanager
def decoding(path: Path) -> Iterator[None]:
    """Turn the decoders' many kinds of complaint into one."""
    try:
        yield
    except (WireworkError, MemoryError):
        raise
    except OSError as error:
        raise WireworkError(f"{error.filename or path}: {error.strerror or error}. Check the path.") from None
    except Exception as error:
        said = " ".join(str(getattr(error, "detail", "") or error).strip().partition("\n")[0].split())
        raise WireworkError(
            f"{path} cannot be read ({said:.200}). It may be damaged or cut short: copy or save it again."
        ) from None


def _format(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(4)
    for signature, kind in _SIGNATURES.items():
        if start.startswith(signature):
            return kind
    raise WireworkError(f"{path} is {'not TIFF, PNG or JPEG' if start else 'empty'}. Save it as one of them.")


def _check_size(path: Path, width: int, height: int) -> None:
    if not (0 < min(width, height) <= max(width, height) <= LONGEST_SIDE and width * height <= MOST_PIXELS):
        raise WireworkError(
            f"{path} has {width:,} × {height:,} pixels. The limits are {LONGEST_SIDE:,} on a side and "
            f"{MOST_PIXELS:,} in all: crop or bin it."
        )


def _load(kind: str, path: Path, **options: Any) -> Any:
    # libvips would read options from brackets in a file's name, so it is given the open file.
    descriptor = os.open(path, os.O_RDONLY | getattr(os, "O_BINARY", 0))
    try:
        source = pyvips.Source.new_from_descriptor(descriptor)
    finally:
        os.close(descriptor)
    load = getattr(pyvips.Image, f"{kind}load_source")
    return load(source, access="sequential", fail_on="error", unlimited=True, **options)


def _declared_pages(tiff: tifffile.TiffFile) -> int:
    if tiff.is_imagej:
        return int((tiff.imagej_metadata or {}).get("images", 1))
    if not (tiff.pages.is_multipage or tiff.is_ome) and tiff.series[0].is_truncated:
        return tiff.series[0].size // tiff.pages.first.size
    return 1


def _is_raw_stack(tiff: tifffile.TiffFile) -> bool:
    """Past 4 GB, ImageJ describes only the first page, and the others' pixels follow it."""
    return not tiff.pages.is_multipage and _declared_pages(tiff) > 1


def _check_axes(path: Path, tiff: tifffile.TiffFile) -> None:
    if (tiff.is_imagej or tiff.is_ome or tiff.is_shaped) and (tiff.pages.is_multipage or _is_raw_stack(tiff)):
        series = tiff.series[0]
        sizes = zip(series.axes, series.shape, strict=True)
        if len(stacked := [str(size) for axis, size in sizes if axis not in "YXS" and size > 1]) > 1:
            raise WireworkError(
                f"{path} is a hyperstack of {' × '.join(stacked)}. Save one channel as a stack."
            )
    elif tiff.is_shaped and tiff.pages.first.shaped[0] > 1:
        warnings.warn(
            f"{path} says that its planes are the colours of one section. If they are sections, "
            "save it again with photometric='minisblack'.",
            WireworkWarning,
            stacklevel=2,
        )


def _tiff_pages(path: Path) -> list[Picture]:
    with tifffile.TiffFile(path) as tiff:
        first, declared = tiff.pages.first, _declared_pages(tiff)
        if max(declared, len(tiff.pages)) > MOST_SECTIONS:
            raise WireworkError(f"{path} has over {MOST_SECTIONS:,} pages, which is the limit. Split it.")
        _check_axes(path, tiff)
        if _is_raw_stack(tiff):
            if first.dataoffsets[0] + declared * first.nbytes > tiff.filehandle.size:
                raise ValueError(f"it should have {declared:,} pages")
            return [Picture(path, page, first.imagewidth, first.imagelength) for page in range(declared)]
        pages = [page.aspage() for page in tiff.pages]
        if _ends_early(tiff) or len(pages) < declared:
            raise ValueError(f"it breaks off after page {len(pages):,}")
        # The other pages are thumbnails, masks, or the levels of a pyramid.
        kept = [(n, page) for n, page in enumerate(pages) if not (page.is_reduced or page.is_mask)]
        return [Picture(path, n, page.imagewidth, page.imagelength) for n, page in kept or [(0, first)]]


def _ends_early(tiff: tifffile.TiffFile) -> bool:
    """Whether the last page that could be read points to another."""
    tiff.filehandle.seek(tiff.pages.next_page_offset or 0)
    return any(tiff.filehandle.read(tiff.tiff.offsetsize))


def _tiff_pixels(path: Path, number: int) -> Any:
    with tifffile.TiffFile(path) as tiff:
        raw = _is_raw_stack(tiff)
        page = tiff.pages[0 if raw else number].aspage()
        _check_size(path, page.imagewidth, page.imagelength)
        if raw:
            start = page.dataoffsets[0] + number * page.nbytes
            stored = np.dtype(page.dtype).newbyteorder(tiff.byteorder)
            _require(2 * page.nbytes, path)
            pixels = np.fromfile(path, stored, math.prod(page.shape), offset=start).reshape(page.shape)
            return pyvips.Image.new_from_array(pixels.astype(page.dtype, copy=False))
        if getattr(page.compression, "name", "") in _STREAMED and page.bitspersample in (
            1,
            2,
            4,
            8,
            16,
            32,
            64,
        ):
            _require(max(page.databytecounts) if page.compression != 1 else 0, path)
            return _load("tiff", path, page=number)
        _require(3 * page.nbytes, path)
        pixels = np.moveaxis(page.asarray(squeeze=False)[:, 0], 0, -1).reshape(*page.shaped[2:4], -1)
        if page.photometric == tifffile.PHOTOMETRIC.PALETTE and page.colormap is not None:
            pixels = (page.colormap.T >> 8).astype(np.uint8)[pixels[..., 0]]
        image = pyvips.Image.new_from_array(pixels)
        return image.invert() if page.photometric == tifffile.PHOTOMETRIC.MINISWHITE else image


def _require(needed_bytes: float, path: Path) -> None:
    require_memory(
        needed_bytes, f"Reading {path}", "Save it as a tiled TIFF, with Deflate or no compression."
    )


def _pixels(path: Path, page: int) -> Any:
    image = _tiff_pixels(path, page) if (kind := _format(path)) == "tiff" else _load(kind, path)
    _check_size(path, image.width, image.height)
    if image.get_typeof("interlaced"):  # progressive JPEG and interlaced PNG are decoded whole
        _require(2 * image.width * image.height * image.bands, path)
    if image.interpretation == "cmyk":
        image = image.colourspace("srgb")
    image = image[:3] if image.bands >= 3 else image[0]
    return image.copy(interpretation=_colours(image))


def _colours(image: Any) -> str:
    return "srgb" if image.bands == 3 else "b-w"


def _window(path: Path, page: int) -> tuple[float, float]:
    """The values to show as black and white. The extremes are left out, as they are often padding."""
    image = _pixels(path, page)
    step = max(math.isqrt(image.width * image.height // 10**6), 1)
    # Whole rows are asked for in order, since a stream cannot skip about.
    sample = image.subsample(min(step, image.width), min(step, image.height)).numpy()
    values = sample[np.isfinite(sample)].astype(np.float64)
    if not values.size:
        return 0.0, 1.0
    least, most = values.min(), values.max()
    inner = values[(values > least) & (values < most)]
    low, high = np.quantile(inner, [_CLIPPED, 1 - _CLIPPED]) if inner.size else (least, most)
    if high > low:
        return float(low), float(high)
    return float(least), float(most if most > least else least + 1)
