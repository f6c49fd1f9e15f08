"""Which design a set of tables is, going by their names, or why it is none."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from wirework.errors import WireworkError, WireworkWarning
from wirework.pooled.files.sources import Source, table_key
from wirework.pooled.model.kinds import DesignName

_IMAGES = "signal/"
_MOST_LISTED = 12
_MEANT_LINES = " If pre and post have a column per line, rename them to pre_lines and post_lines."


@dataclass(frozen=True)
class Layout:
    title: str
    needs: tuple[str, ...]
    package: str | None = None
    """Of a `SpecialExperiment`."""
    design: DesignName | None = None
    only_if_asked: bool = False
    takes_calibration: bool = False
    tolerates: tuple[str, ...] = ()
    """Tables of other designs that may lie beside it without putting it in doubt."""

    @property
    def flag(self) -> str:
        return "--binary" if self.design == "tracer" else f"--design {self.design}"

    def strays(self, tables: set[str]) -> set[str]:
        return tables - {*self.needs, *(["calibration"] if self.takes_calibration else [])}


STIMULATION = Layout("Stimulation", ("pre", "signal"), design="stimulation", takes_calibration=True)
_LAYOUTS = (
    Layout(
        "A pooled experiment",
        ("pre", "post", "signal"),
        takes_calibration=True,
        tolerates=("lines", "puncta", _IMAGES),
    ),
    STIMULATION,
    Layout("A projection map", ("pre", "signal"), "projection", "projection", only_if_asked=True),
    Layout("A projection map from images", ("pre", _IMAGES), "projection", "projection"),
    Layout("An anterograde tracer", ("pre", "signal"), "tracer", "tracer", only_if_asked=True),
    Layout("A retrograde tracer", ("post", "signal"), "tracer", "tracer", only_if_asked=True),
    Layout(
        "A driver-line experiment",
        ("lines", "pre_lines", "post_lines", "signal"),
        "lines",
        takes_calibration=True,
        tolerates=("puncta", _IMAGES),
    ),
    Layout(
        "A colour-code experiment", ("pre_codes", "post_codes", "puncta"), "colours", tolerates=("signal",)
    ),
)
TABLES = (*dict.fromkeys(t for layout in _LAYOUTS for t in layout.needs if t != _IMAGES), "calibration")


def tables_in(path: Path, sources: Sequence[Source]) -> set[str]:
    keys = {source.key for source in sources}
    return {table for table in TABLES if table_key(table) in keys} | {_IMAGES for _ in _image_folders(path)}


def any_complete(tables: set[str]) -> bool:
    return any(tables.issuperset(layout.needs) for layout in _LAYOUTS)


def recognise(path: Path, sources: Sequence[Source], design: DesignName | None) -> Layout:
    tables = tables_in(path, sources)
    for layout in _LAYOUTS:
        allowed = layout.design == design if design else not layout.only_if_asked
        strays = layout.strays(tables)
        if allowed and tables.issuperset(layout.needs) and strays.issubset(layout.tolerates):
            if strays:
                unused = f"{path}: {layout.title.lower()} has no use for {_listed(sorted(strays))}."
                hint = _MEANT_LINES if "lines" in strays else ""
                warnings.warn(f"{unused} Left out.{hint}", WireworkWarning, stacklevel=3)
            return layout
    raise WireworkError(_complaint(path, sources, tables, design))


def _image_folders(path: Path) -> list[Path]:
    entries = path.iterdir() if path.is_dir() else ()
    return [entry for entry in entries if table_key(entry.name) == "signal" and entry.is_dir()]


def _misplaced_images(path: Path) -> list[str]:
    def has_images(folder: Path) -> bool:
        return any(".tif" in file.suffix.lower() for file in folder.glob("*"))

    others = sorted(set(path.glob("*/")) - set(_image_folders(path)))
    loose = ["TIFF files outside signal/"] if has_images(path) else []
    return loose + [f"TIFF files in {folder.name}/" for folder in others if has_images(folder)]


def _complaint(path: Path, sources: Sequence[Source], tables: set[str], design: DesignName | None) -> str:
    if path.is_file() and len(sources) == 1:
        if table_key(Source(path.name, sources[0].read).stem) in map(table_key, TABLES):
            return f"{path} is one table of an experiment. Give its folder, {path.parent}, instead."
        if design in (None, "stimulation"):
            return (
                f"{path} is one table, without the columns trial, pre, post and signal. "
                "Name them so, or give a folder of tables."
            )
    names = [source.name for source in sources] + [f"{folder.name}/" for folder in _image_folders(path)]
    names += _misplaced_images(path)
    found = _listed(names) if names else "no table"
    if not tables and (path / "experiment").is_dir():
        return f"{path} has {found}, and is no experiment. Did you mean {path / 'experiment'}?"
    asked = [layout for layout in _LAYOUTS if design and layout.design == design]
    nearby = dict.fromkeys([*asked, *_nearby(tables, bool(asked))])
    opening = f"{path} does not fit {asked[0].flag}" if asked else f"{path} fits no design"
    lines = [f"  {_advice(layout, tables, design)}" for layout in nearby]
    return "\n".join([f"{opening}: it has {found}.", *lines])


def _nearby(tables: set[str], asked: bool) -> list[Layout]:
    """The designs that the fewest changes would reach, and any that has a table of its own here."""

    def changes(layout: Layout) -> int:
        return len(set(layout.needs) - tables) + len(layout.strays(tables))

    # Every design but one has a signal, so that alone suggests none.
    telling = tables - {"signal", "calibration"}
    near = [layout for layout in _LAYOUTS if telling.intersection(layout.needs)]
    if not near:
        return [] if asked else list(_LAYOUTS)
    least = min(map(changes, near))
    kept = [
        layout
        for layout in near
        if changes(layout) <= least + 1 or (telling - {"pre", "post"}).intersection(layout.needs)
    ]
    return sorted(kept, key=changes)


def _advice(layout: Layout, tables: set[str], design: DesignName | None) -> str:
    steps = []
    if lacking := [table for table in layout.needs if table not in tables]:
        steps.append(f"add {_listed(lacking)}")
    if strays := sorted(layout.strays(tables).difference(layout.tolerates)):
        steps.append(f"move {_listed(strays)} away")
    if layout.design != design and layout.only_if_asked:
        steps.append(f"use {layout.flag}")
    elif layout.design != design and design:
        steps.append(f"leave out {next(other.flag for other in _LAYOUTS if other.design == design)}")
    needs = [f"{table}<trial>.tif" if table == _IMAGES else table for table in layout.needs]
    return f"{layout.title} needs {_listed(needs)}: {'; '.join(steps)}."


def _listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_LISTED:
        names = [*names[:_MOST_LISTED], f"{len(names) - _MOST_LISTED:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
