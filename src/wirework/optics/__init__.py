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
    from wirework.optics.measuring.measurement import Measurement, measure
    from wirework.optics.naming.atlas import Atlas
    from wirework.optics.naming.atlas_file import read_atlas, write_atlas
    from wirework.optics.naming.building import build_atlas
    from wirework.optics.naming.identifying import Naming, identify
    from wirework.optics.naming.tables import read_nuclei
    from wirework.optics.resolution.table import resolve
    from wirework.optics.simulation.animals import SimulatedAnimals, simulate_animals
    from wirework.optics.simulation.files import write_simulation
    from wirework.optics.simulation.heads import SimulatedHeads, simulate_heads
    from wirework.optics.simulation.imaging import Imaging
    from wirework.optics.simulation.tissue import Simulation, simulate
    from wirework.report.optics.folders import write_decoding, write_detection
    from wirework.report.optics.measured_folder import write_measurement
    from wirework.report.optics.naming import write_namings

__all__ = [
    "Assignment",
    "Atlas",
    "Decoding",
    "Detection",
    "Imaging",
    "MarkerErrors",
    "Measurement",
    "Naming",
    "SimulatedAnimals",
    "SimulatedHeads",
    "Simulation",
    "Stack",
    "Synapses",
    "assign_cells",
    "build_atlas",
    "count_errors",
    "decode",
    "detect",
    "identify",
    "measure",
    "random_synapses",
    "read_atlas",
    "read_codes",
    "read_nuclei",
    "read_stack",
    "read_synapses",
    "resolve",
    "simulate",
    "simulate_animals",
    "simulate_heads",
    "write_atlas",
    "write_decoding",
    "write_detection",
    "write_measurement",
    "write_namings",
    "write_simulation",
    "write_stack",
]

__getattr__ = loader(__name__, __file__)


def __dir__() -> list[str]:
    return list(__all__)
