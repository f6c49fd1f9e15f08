"""Turn what a neuroscience lab can measure into a wiring diagram.

The names in `__all__` are the public API. They load on first use, so that importing the package
costs nothing.
"""

from typing import TYPE_CHECKING

from wirework._lazy import loader
from wirework._version import __version__
from wirework.errors import WireworkError, WireworkWarning

if TYPE_CHECKING:
    from wirework.connectome import Connectome
    from wirework.connectome.scores import Score, score
    from wirework.demonstration import demo
    from wirework.formats import read_connectome, write_connectome
    from wirework.pooled.comparison import Comparison, compare
    from wirework.pooled.designs.classes.simulation import simulate_classes
    from wirework.pooled.designs.colours import ColourExperiment, simulate_colours
    from wirework.pooled.designs.lines.experiment import LineExperiment
    from wirework.pooled.designs.lines.simulation import simulate_lines
    from wirework.pooled.designs.plain import simulate
    from wirework.pooled.designs.projection import ProjectionExperiment, draw_arbors, simulate_projection
    from wirework.pooled.designs.regions.simulation import simulate_regions
    from wirework.pooled.designs.saturation import saturate
    from wirework.pooled.designs.stimulation.patterns import stimulation_patterns
    from wirework.pooled.designs.stimulation.simulation import simulate_stimulation
    from wirework.pooled.designs.tracer import TracerExperiment, simulate_tracer
    from wirework.pooled.files import read_experiment, write_experiment
    from wirework.pooled.inference.reconstruction import reconstruct
    from wirework.pooled.model.estimate import Estimate
    from wirework.pooled.model.experiment import Experiment
    from wirework.pooled.planning.guess import guess_connectome
    from wirework.pooled.planning.planner import plan
    from wirework.pooled.planning.result import Plan
    from wirework.pooled.planning.sweeps.grid import sweep
    from wirework.report.pooled.comparison import write_comparison
    from wirework.report.pooled.planning.folder import write_plan
    from wirework.report.pooled.result_folder import write_result

__all__ = [
    "ColourExperiment",
    "Comparison",
    "Connectome",
    "Estimate",
    "Experiment",
    "LineExperiment",
    "Plan",
    "ProjectionExperiment",
    "Score",
    "TracerExperiment",
    "WireworkError",
    "WireworkWarning",
    "__version__",
    "compare",
    "demo",
    "draw_arbors",
    "guess_connectome",
    "plan",
    "read_connectome",
    "read_experiment",
    "reconstruct",
    "saturate",
    "score",
    "simulate",
    "simulate_classes",
    "simulate_colours",
    "simulate_lines",
    "simulate_projection",
    "simulate_regions",
    "simulate_stimulation",
    "simulate_tracer",
    "stimulation_patterns",
    "sweep",
    "write_comparison",
    "write_connectome",
    "write_experiment",
    "write_plan",
    "write_result",
]

__getattr__ = loader(__name__, __file__)


def __dir__() -> list[str]:
    return list(__all__)
