"""Turn what a neuroscience lab can measure into a wiring diagram.

The names in `__all__` are the public API. They load on first use, so that importing the package
costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from wirework._version import __version__
from wirework.errors import WireworkError, WireworkWarning

if TYPE_CHECKING:
    from wirework.connectome import Connectome
    from wirework.connectome.scores import Score, score
    from wirework.demonstration import demo
    from wirework.formats import read_connectome, write_connectome
    from wirework.pooled.classes.simulation import simulate_classes
    from wirework.pooled.estimate import Estimate
    from wirework.pooled.experiment import Experiment
    from wirework.pooled.experiment_files import read_experiment, write_experiment
    from wirework.pooled.lines.experiment import LineExperiment
    from wirework.pooled.lines.simulation import simulate_lines
    from wirework.pooled.reconstruction import reconstruct
    from wirework.pooled.saturation import saturate
    from wirework.pooled.simulation import simulate
    from wirework.report.result_folder import write_result

_HOMES = {
    "Connectome": "connectome",
    "Estimate": "pooled.estimate",
    "Experiment": "pooled.experiment",
    "LineExperiment": "pooled.lines.experiment",
    "Score": "connectome.scores",
    "demo": "demonstration",
    "read_connectome": "formats",
    "read_experiment": "pooled.experiment_files",
    "reconstruct": "pooled.reconstruction",
    "saturate": "pooled.saturation",
    "score": "connectome.scores",
    "simulate": "pooled.simulation",
    "simulate_classes": "pooled.classes.simulation",
    "simulate_lines": "pooled.lines.simulation",
    "write_connectome": "formats",
    "write_experiment": "pooled.experiment_files",
    "write_result": "report.result_folder",
}

__all__ = [
    "Connectome",
    "Estimate",
    "Experiment",
    "LineExperiment",
    "Score",
    "WireworkError",
    "WireworkWarning",
    "__version__",
    "demo",
    "read_connectome",
    "read_experiment",
    "reconstruct",
    "saturate",
    "score",
    "simulate",
    "simulate_classes",
    "simulate_lines",
    "write_connectome",
    "write_experiment",
    "write_result",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'wirework' has no attribute {name!r}")
    return getattr(import_module(f"wirework.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
