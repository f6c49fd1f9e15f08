"""Which of a file's axes are channels, depth and time, where the file leaves that open."""

import warnings
from collections.abc import Sequence

from wirework.errors import WireworkError, WireworkWarning

_SURELY_CHANNELS = 4  # fewer planes than any z stack has
_PERHAPS_CHANNELS = 8


def settle_axes(
    place: str,
    shape: Sequence[int],
    stated: str,
    *,
    given: str | None,
    channel_count: int | None,
    has_z: bool,
) -> tuple[tuple[int, ...], str]:
    """The dimensions longer than 1, and a letter of TCZYX for each. `stated` has tifffile's letters."""
    kept = [axis for axis, size in enumerate(shape) if size > 1 or stated[axis] in "YX"]
    if given is not None and len(given) == len(shape) != len(kept) and channel_count is None:
        given = "".join(given[axis] for axis in kept)
    sizes = tuple(shape[axis] for axis in kept)
    axes = "".join("C" if stated[axis] == "S" else stated[axis] for axis in kept)
    if channel_count is not None:
        return _split_pages(place, sizes, (given or "ZCYX").upper(), channel_count)
    if given is not None:
        return sizes, _checked(place, sizes, given.upper())
    if set(axes) <= set("TCZYX"):
        return sizes, axes
    guess = _guess(sizes, axes, has_z)
    described = f"{place} does not say what its axes are ({_size(sizes)})."
    if guess is None:
        example = "TZCYX"[-len(sizes) :]
        raise WireworkError(f"{described} Give a letter for each with --axes, such as --axes {example}.")
    warnings.warn(
        f"{described} They were taken as {guess}; --axes changes that.", WireworkWarning, stacklevel=3
    )
    return sizes, guess


def _guess(sizes: tuple[int, ...], axes: str, has_z: bool) -> str | None:
    if not set(axes) <= set("TCZYXQI"):  # such as angles, phases or lifetimes
        return None
    if axes.endswith("YX") and "C" not in axes and sizes[-1] <= _PERHAPS_CHANNELS < min(sizes[-3:-1]):
        return {3: "YXC", 4: "ZYXC"}.get(len(sizes))
    unknown = [axis for axis, letter in enumerate(axes) if letter in "QI"]
    free = [letter for letter in "CZ" if letter not in axes]
    if len(unknown) > len(free):
        return None
    unknown.sort(key=lambda axis: sizes[axis])
    fewest = sizes[unknown[0]]
    if len(unknown) == 2 and (fewest > _PERHAPS_CHANNELS or fewest == sizes[unknown[1]]):
        return None
    if len(unknown) < len(free) and fewest > (_SURELY_CHANNELS if has_z else _PERHAPS_CHANNELS):
        free = ["Z"]
    chosen = dict(zip(unknown, free, strict=False))
    return "".join(chosen.get(axis, letter) for axis, letter in enumerate(axes))


def _split_pages(place: str, sizes: tuple[int, ...], axes: str, count: int) -> tuple[tuple[int, ...], str]:
    if len(sizes) != 3 or count < 1 or sizes[0] % count or axes not in ("ZCYX", "CZYX"):
        raise WireworkError(
            f"{place} is {_size(sizes)}, which --channel-count {count} cannot split. It needs one run of "
            "pages that divides by the count, and --axes ZCYX (channels alternate) or CZYX."
        )
    lengths = {"C": count, "Z": sizes[0] // count, "Y": sizes[1], "X": sizes[2]}
    return tuple(lengths[axis] for axis in axes), axes


def _checked(place: str, sizes: tuple[int, ...], axes: str) -> str:
    if len(set(axes)) == len(axes) == len(sizes) and set("YX") <= set(axes) <= set("TCZYX"):
        return axes
    raise WireworkError(
        f"--axes {axes} does not fit {place}, which is {_size(sizes)}. Give {len(sizes)} different "
        "letters, among them Y and X, from T, C, Z, Y and X."
    )


def _size(sizes: Sequence[int]) -> str:
    return " × ".join(map(str, sizes))
