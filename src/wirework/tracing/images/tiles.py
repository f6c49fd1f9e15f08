"""The images of a project's sections, as tiles."""

import threading
import zipfile
from collections import OrderedDict
from pathlib import Path
from typing import NamedTuple

from wirework.errors import WireworkError
from wirework.tracing import values
from wirework.tracing.images.files import locate
from wirework.tracing.images.pictures import decoding
from wirework.tracing.images.pyramids import Layout, Pyramid, cache_folder, key_of, pyramid_of
from wirework.tracing.project import Project
from wirework.tracing.records import Section

_KEPT_OPEN = 48
_AT_ONCE = 2  # images being cut, which bounds the memory of a server


class Tile(NamedTuple):
    data: bytes
    media_type: str = "image/jpeg"


class Tiles:
    """Serves a project's images. Threads may share one. A section is its id, or its `Section`."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self.cache: Path = cache_folder(project.folder)
        self._open: OrderedDict[str, Pyramid] = OrderedDict()
        self._guard = threading.Lock()
        self._cutting = [threading.Lock() for _ in range(_AT_ONCE)]

    def layout(self, section: Section | int) -> Layout:
        """Its `width`, `height`, `tile_size` and number of `levels`."""
        return self._pyramid(section).layout

    def tile(self, section: Section | int, level: int, column: int, row: int) -> Tile:
        """Level 0 is full size, and each further one is half the last. Tiles at the edges are not padded."""
        pyramid = self._pyramid(section)
        level = values.whole(level, "level", most=pyramid.layout.levels - 1)
        columns, rows = pyramid.layout.grid(level)
        place = (
            level,
            values.whole(column, "column", most=columns - 1),
            values.whole(row, "row", most=rows - 1),
        )
        try:
            return Tile(pyramid.tile(*place))
        except (zipfile.BadZipFile, KeyError, EOFError):
            self._discard(pyramid)
            return Tile(self._pyramid(section).tile(*place))

    def _section(self, section: Section | int) -> Section:
        return section if isinstance(section, Section) else self.project.section(section)

    def _pyramid(self, section: Section | int) -> Pyramid:
        section = self._section(section)
        path = locate(section, self.project.folder)
        with decoding(path):
            version = f"{key_of(path, section.page)}-{path.stat().st_mtime_ns:x}"
        if not (pyramid := self._recall(version)):
            pyramid = pyramid_of(path, section.page, self.cache, self._cutting[hash(version) % _AT_ONCE])
            pyramid.layout = pyramid.layout._replace(version=version)
            with self._guard:
                self._open[version] = pyramid
                if len(self._open) > _KEPT_OPEN:
                    self._open.popitem(last=False)
        width, height = pyramid.layout.size(0)
        if (section.width or width, section.height or height) != (width, height):
            raise WireworkError(
                f"{path} has {width:,} × {height:,} pixels, and section {section.number} was traced on "
                f"{section.width} × {section.height}. Run `wirework trace relink` with the original."
            )
        return pyramid

    def _recall(self, version: str) -> Pyramid | None:
        with self._guard:
            if version in self._open:
                self._open.move_to_end(version)
            return self._open.get(version)

    def _discard(self, pyramid: Pyramid) -> None:
        with self._guard:
            if self._open.pop(pyramid.layout.version, None):
                pyramid.file.unlink(missing_ok=True)
