"""Experiments whose tables are not just labels and summed signals.

Each is a package of its own, named by its `design`, with the modules `files` (`read`, `write`,
`write_extras`) and `reconstruction` (`reconstruct`), and has a module of that name in
`report.pooled` (`render`).
"""

from importlib import import_module
from types import ModuleType
from typing import ClassVar, Literal

DesignName = Literal["stimulation", "projection", "tracer"]
"""What a user may have to say of tables that several designs share."""


class SpecialExperiment:
    design: ClassVar[str]
    trials: tuple[str, ...]
    pre_cells: tuple[str, ...]
    post_cells: tuple[str, ...]


def part_of(design: str, part: Literal["files", "reconstruction"]) -> ModuleType:
    return import_module(f"wirework.pooled.{design}.{part}")
