"""Experiments whose tables are not just labels and summed signals.

Each is a package in `pooled.designs`, named by its `design`, with two modules:

- `files`: `read`, `tables`, and `write` if it has files other than tables
- `reconstruction`: `reconstruct`, which may give a `Model` to the solver in `pooled.estimators.bayes`

It also has a `Layout` in `pooled.files.layouts`, and a module with `render` in `report.pooled.designs`.
"""

from importlib import import_module
from types import ModuleType
from typing import ClassVar, Literal

from wirework.checks import check_type
from wirework.pooled.model.experiment import Experiment

DesignName = Literal["stimulation", "projection", "tracer"]
"""What a user may have to say of tables that several designs share."""


class SpecialExperiment:
    design: ClassVar[str]
    trials: tuple[str, ...]
    pre_cells: tuple[str, ...]
    post_cells: tuple[str, ...]


def check_experiment(value: object) -> None:
    remedy = "Give an experiment, as from read_experiment."
    if isinstance(value, tuple):
        remedy = "Some simulators return the experiment and its truth: give the first."
    check_type("the experiment", value, (Experiment, SpecialExperiment), remedy)


def part_of(design: str, part: Literal["files", "reconstruction"]) -> ModuleType:
    return import_module(f"wirework.pooled.designs.{design}.{part}")
