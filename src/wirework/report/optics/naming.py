"""The folder that `optics identify` leaves, and its report."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from wirework.arrays import Floats, Mask
from wirework.connectome.names import first_repeat
from wirework.errors import WireworkError
from wirework.formats import write_table
from wirework.formats.output import StrPath, new_folder
from wirework.formats.tables.writing import TABLE_SUFFIXES
from wirework.optics.naming.identifying import Naming
from wirework.report.page import Section, Verdict, render_page
from wirework.report.summary import write_summary
from wirework.wording import counted, number

NAMING_EXTRAS = ("report.html",)

_SURE = 0.9
_MOST_DRAWN = 12
_WIDTH, _MARGIN = 1000, 24
_LABEL = 30, 10  # pixels


def write_namings(
    namings: Mapping[str, Naming], path: StrPath, *, report: bool = True, force: bool = False
) -> None:
    """Write each table under its key, `summary.json` and `report.html`.

    A key that does not end as a table's name does, as in `.csv` or `.xlsx`, gets `.csv` added.
    """
    with new_folder(path, force=force, stale=NAMING_EXTRAS) as folder:
        fill_namings(folder, namings, report=report)


def file_names(keys: list[str]) -> list[str]:
    names = [key if key.lower().endswith(TABLE_SUFFIXES) else f"{key}.csv" for key in keys]
    if strange := [name for name in names if Path(name).name != name]:
        raise WireworkError(f"{strange[0]!r} cannot be a file's name. Leave out its folders.")
    if repeat := first_repeat(names):
        raise WireworkError(
            f"Two tables would both be written as {names[repeat[0]]}. Rename one, or name them in two runs."
        )
    return names


def fill_namings(folder: Path, namings: Mapping[str, Naming], *, report: bool) -> None:
    if not namings:
        raise WireworkError("Give one or more namings.")
    namings = dict(zip(file_names(list(namings)), namings.values(), strict=True))
    for name, naming in namings.items():
        write_table(naming.table, folder / name)
    animals = {name: _figures(naming) for name, naming in namings.items()}
    warnings = [f"{name}: {text}" for name, naming in namings.items() for text in naming.warnings]
    seconds = sum(naming._seconds for naming in namings.values())
    settings = {"mirrored": any(naming._settings["mirrored"] for naming in namings.values())}
    write_summary(folder, {"animals": animals, "seconds": seconds}, warnings=warnings, settings=settings)
    if report:
        least_sure = sorted(namings, key=lambda name: namings[name].table["probability"].mean())
        drawn = [{"name": name, "views": _views(namings[name])} for name in least_sure[:_MOST_DRAWN]]
        sections = [
            Section("animals", "Animals", "optics/named_animals.html", {"animals": animals}),
            Section("nuclei", "Nuclei", "optics/named_nuclei.html", {"drawn": drawn, "of": len(namings)}),
        ]
        page = render_page("Named nuclei", _verdict(namings, warnings), sections)
        (folder / "report.html").write_text(page, encoding="utf-8")


def _figures(naming: Naming) -> dict[str, object]:
    chances = naming.table["probability"]
    return {
        "nuclei": len(chances),
        "expected_right": round(float(chances.mean()), 3),
        "sure": int((chances >= _SURE).sum()),
        "pose_probability": round(naming.pose_probability, 3),
        **naming._settings,
    }


def _verdict(namings: Mapping[str, Naming], warnings: list[str]) -> Verdict:
    chances = np.concatenate([naming.table["probability"] for naming in namings.values()])
    return Verdict(
        "caution" if warnings or chances.mean() < 0.5 else "good",
        f"About {chances.mean():.0%} of {len(chances):,} nuclei should be named right",
        f"That is the mean of the probabilities, in {counted(len(namings), 'animal')}. It holds only if the "
        "handedness is as given: in a stack taken the other way in z, left and right are swapped, "
        "unless --mirrored is given.",
        warnings,
        {
            f"at probability {_SURE} or more": number(int((chances >= _SURE).sum())),
            "under 0.5": number(int((chances < 0.5).sum())),
        },
    )


def _views(naming: Naming) -> list[dict[str, object]]:
    """The near and the far half of the straightened animal, in pixels."""
    places = naming._aligned - naming._aligned.min(0)
    pixels = (_MARGIN + places * (_WIDTH - 2 * _MARGIN) / places.max()).round(1)
    names, chances = naming.table["name"].to_numpy(), naming.table["probability"].to_numpy()
    box, near = f"0 0 {_WIDTH} {pixels[:, 1].max() + _MARGIN}", places[:, 2] <= np.median(places[:, 2])
    views: list[dict[str, object]] = []
    for half in near, ~near:
        dots = zip(*pixels[half, :2].T, names[half], chances[half], _has_room(pixels[half, :2]), strict=True)
        views.append({"box": box, "dots": list(dots)})
    return views


def _has_room(pixels: Floats) -> Mask:
    """Whose labels can be shown without one lying over another."""
    shown = np.zeros(len(pixels), bool)
    for row, place in enumerate(pixels):
        shown[row] = (np.abs(pixels[shown] - place) > _LABEL).any(1).all()
    return shown
