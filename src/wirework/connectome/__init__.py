"""The wiring diagram, the names of its cells, and scores."""

from wirework.connectome.wiring import Connectome, Kind

__all__ = ["Connectome", "Kind"]
