"""A picture of lines, shapes and text, saved as SVG or PNG.

Matplotlib takes several milliseconds for each label, and a project's maps have tens of thousands.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from html import escape
from importlib.util import find_spec
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from imagecodecs import PNG, png_encode
from PIL import Image, ImageDraw, ImageFont

Xy = tuple[float, float]

MOST_PNG_HEIGHT = 60_000

_FONTS = "'DejaVu Sans', Verdana, sans-serif"
_SHARP_UP_TO = 1_500


class Line(NamedTuple):
    points: Sequence[Xy]
    colour: str
    width: float = 1


class Shape(NamedTuple):
    corners: Sequence[Xy]
    colour: str


class Text(NamedTuple):
    """`at` is the start, middle or end of the baseline."""

    at: Xy
    text: str
    colour: str
    size: int = 12
    anchor: Literal["start", "middle", "end"] = "start"
    point: int | None = None
    """The point that it speaks of, for a page that makes it a link."""


@dataclass
class Drawing:
    title: str
    width: int
    height: int
    parts: list[Line | Shape | Text] = field(default_factory=list)
    places: dict[int, Xy] = field(default_factory=dict)
    """Where each point is drawn, for a page that follows a click."""

    def svg(self) -> str:
        return "\n".join(
            [
                f'<svg xmlns="http://www.w3.org/2000/svg" width="{self.width}" height="{self.height}" '
                f'viewBox="0 0 {self.width} {self.height}" font-family="{_FONTS}" '
                'stroke-linecap="round" stroke-linejoin="round">',
                f"<title>{escape(self.title)}</title>",
                '<rect width="100%" height="100%" fill="white"/>',
                *map(_element, self.parts),
                "</svg>\n",
            ]
        )

    def save_png(self, path: Path) -> None:
        zoom = 2 if self.height <= _SHARP_UP_TO else 1
        image = Image.new("RGB", (self.width * zoom, self.height * zoom), "white")
        pen = ImageDraw.Draw(image)
        for part in self.parts:
            if isinstance(part, Text):
                anchor = {"start": "ls", "middle": "ms", "end": "rs"}[part.anchor]
                at = round(part.at[0] * zoom), round(part.at[1] * zoom)
                pen.text(at, part.text, part.colour, _font(part.size * zoom), anchor)
                continue
            points = [(x * zoom, y * zoom) for x, y in part[0]]
            if isinstance(part, Shape):
                pen.polygon(points, part.colour)
                continue
            width = max(round(part.width * zoom), 1)
            pen.line(points, part.colour, width)
            if part.width > 4 or len(set(points)) == 1:  # round ends, as in the SVG
                for x, y in points:
                    pen.ellipse((x - width / 2, y - width / 2, x + width / 2, y + width / 2), part.colour)
        # Pillow tries every filter on every row, which takes twice as long and gains nothing here.
        path.write_bytes(png_encode(np.asarray(image), level=3, filter=PNG.FILTER.NONE))


def text_width(text: str, size: int = 12) -> float:
    return sum(_advance(character, size) for character in text)


@lru_cache(maxsize=4096)
def _advance(character: str, size: int) -> float:
    return max(_font(size).getlength(character), _font(size * 8).getlength(character) / 8)


@cache
def _font(size: int) -> ImageFont.FreeTypeFont:
    package = find_spec("matplotlib")  # which ships the font; importing it would take half a second
    folder = Path(package.origin or "").parent if package else Path()
    file = folder / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf"
    # Where it is not there, as on Debian, Pillow looks for the same name among the system's fonts.
    return ImageFont.truetype(str(file), size, layout_engine=ImageFont.Layout.BASIC)


def _element(part: Line | Shape | Text) -> str:
    if isinstance(part, Text):
        about = "" if part.point is None else f' data-point="{part.point}"'
        return (
            f'<text x="{part.at[0]:.1f}" y="{part.at[1]:.1f}" fill="{part.colour}" font-size="{part.size}" '
            f'text-anchor="{part.anchor}"{about}>{escape(part.text)}</text>'
        )
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in part[0])
    if isinstance(part, Shape):
        return f'<polygon points="{points}" fill="{part.colour}"/>'
    return f'<polyline points="{points}" fill="none" stroke="{part.colour}" stroke-width="{part.width:g}"/>'
