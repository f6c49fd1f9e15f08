"""Find and colour-code synapses in fluorescence images.

The names in `__all__` are the public API. They load on first use.
"""

from typing import TYPE_CHECKING

from wirework._lazy import loader

if TYPE_CHECKING:
    from wirework.formats.stacks.reading import read_stack
    from wirework.formats.stacks.stack import Stack
    from wirework.formats.stacks.writing import write_stack
    from wirework.optics.code_tables import read_codes
    from wirework.optics.codes import Assignment, assign_cells
    from wirework.optics.decoding.synapses import Decoding, decode
    from wirework.optics.detection.synapses import Detection, detect
    from wirework.optics.maps.reading import read_synapses
    from wirework.optics.maps.synapses import Synapses, random_synapses
    from wirework.optics.markers import MarkerErrors, count_errors
    from wirework.optics.resolution.table import resolve
    from wirework.optics.simulation.animals import SimulatedAnimals, simulate_animals
    from wirework.optics.simulation.files import write_simulation
    from wirework.optics.simulation.imaging import Imaging
    from wirework.optics.simulation.tissue import Simulation, simulate
    from wirework.report.optics.folders import write_decoding, write_detection

_HOMES = {
    "Assignment": "optics.codes",
    "Decoding": "optics.decoding.synapses",
    "Detection": "optics.detection.synapses",
    "Imaging": "optics.simulation.imaging",
    "MarkerErrors": "optics.markers",
    "SimulatedAnimals": "optics.simulation.animals",
    "Simulation": "optics.simulation.tissue",
    "Stack": "formats.stacks.stack",
    "Synapses": "optics.maps.synapses",
    "assign_cells": "optics.codes",
    "count_errors": "optics.markers",
    "decode": "optics.decoding.synapses",
    "detect": "optics.detection.synapses",
    "random_synapses": "optics.maps.synapses",
    "read_codes": "optics.code_tables",
    "read_stack": "formats.stacks.reading",
    "read_synapses": "optics.maps.reading",
    "resolve": "optics.resolution.table",
    "simulate": "optics.simulation.tissue",
    "simulate_animals": "optics.simulation.animals",
    "write_decoding": "report.optics.folders",
    "write_detection": "report.optics.folders",
    "write_simulation": "optics.simulation.files",
    "write_stack": "formats.stacks.writing",
}

__all__ = [
    "Assignment",
    "Decoding",
    "Detection",
    "Imaging",
    "MarkerErrors",
    "SimulatedAnimals",
    "Simulation",
    "Stack",
    "Synapses",
    "assign_cells",
    "count_errors",
    "decode",
    "detect",
    "random_synapses",
    "read_codes",
    "read_stack",
    "read_synapses",
    "resolve",
    "simulate",
    "simulate_animals",
    "write_decoding",
    "write_detection",
    "write_simulation",
    "write_stack",
]

__getattr__ = loader(__name__, _HOMES)


def __dir__() -> list[str]:
    return list(__all__)
