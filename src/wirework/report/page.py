"""The page that every report is set in: a verdict, then sections, in one file that needs no network."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Literal

from jinja2 import Environment, PackageLoader, StrictUndefined

from wirework._version import __version__
from wirework.wording import counted, number

_IMPORT = re.compile(r"^import .*;$", re.MULTILINE)


@dataclass(frozen=True)
class Verdict:
    """What the reader should take away, in plain words."""

    tone: Literal["good", "caution", "bad", "neutral"]
    headline: str
    explanation: str
    warnings: Sequence[str] = ()
    figures: dict[str, str] = field(default_factory=dict)
    """A few headline numbers, by their label."""


@dataclass(frozen=True)
class Section:
    """A part of the page. Its template, under `templates/`, sees `content`, escaped."""

    anchor: str
    title: str
    template: str
    content: Mapping[str, object]
    scripts: Sequence[str] = ()
    """Its modules under `static/`, after those that they import. All modules share one scope."""


def render_page(title: str, verdict: Verdict, sections: Sequence[Section], data: object = None) -> str:
    """The whole page. Scripts find `data`, as JSON, in the element `#data`."""
    scripts = dict.fromkeys(name for section in sections for name in section.scripts)
    return (
        _templates()
        .get_template("page.html")
        .render(
            title=title,
            verdict=verdict,
            sections=sections,
            data=data,
            style=_static("page.css"),
            # Modules inside a page cannot import each other, so they are joined into one.
            script="\n".join(_IMPORT.sub("", _static(name)) for name in scripts),
            version=__version__,
        )
    )


def _static(name: str) -> str:
    return (files("wirework.report") / "static" / name).read_text(encoding="utf-8")


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("wirework.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(number=number, counted=counted)
    return templates
