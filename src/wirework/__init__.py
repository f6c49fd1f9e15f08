"""Turn what a neuroscience lab can measure into a wiring diagram.

The names in `__all__` are the public API. They load on first use, so that importing the package
costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from wirework._version import __version__
from wirework.errors import WireworkError, WireworkWarning

if TYPE_CHECKING:
    from wirework.pooled.estimate import Estimate
    from wirework.pooled.experiment import Experiment

_HOMES = {
    "Estimate": "pooled.estimate",
    "Experiment": "pooled.experiment",
}

__all__ = [
    "Estimate",
    "Experiment",
    "WireworkError",
    "WireworkWarning",
    "__version__",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'wirework' has no attribute {name!r}")
    return getattr(import_module(f"wirework.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
