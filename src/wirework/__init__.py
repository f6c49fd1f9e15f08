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
    from wirework.formats import read_connectome, write_connectome
    from wirework.pooled.estimate import Estimate
    from wirework.pooled.experiment import Experiment
    from wirework.pooled.experiment_files import read_experiment, write_experiment

_HOMES = {
    "Connectome": "connectome",
    "Estimate": "pooled.estimate",
    "Experiment": "pooled.experiment",
    "Score": "connectome.scores",
    "read_connectome": "formats",
    "read_experiment": "pooled.experiment_files",
    "score": "connectome.scores",
    "write_connectome": "formats",
    "write_experiment": "pooled.experiment_files",
}

__all__ = [
    "Connectome",
    "Estimate",
    "Experiment",
    "Score",
    "WireworkError",
    "WireworkWarning",
    "__version__",
    "read_connectome",
    "read_experiment",
    "score",
    "write_connectome",
    "write_experiment",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'wirework' has no attribute {name!r}")
    return getattr(import_module(f"wirework.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
