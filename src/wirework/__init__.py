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
    from wirework.pooled.classes.simulation import simulate_classes
    from wirework.pooled.colours import ColourExperiment, simulate_colours
    from wirework.pooled.comparison import Comparison, compare
    from wirework.pooled.estimate import Estimate
    from wirework.pooled.experiment import Experiment
    from wirework.pooled.experiment_files import read_experiment, write_experiment
    from wirework.pooled.lines.experiment import LineExperiment
    from wirework.pooled.lines.simulation import simulate_lines
    from wirework.pooled.planning.guess import guess_connectome
    from wirework.pooled.planning.planner import plan
    from wirework.pooled.planning.result import Plan
    from wirework.pooled.projection import ProjectionExperiment, draw_arbors, simulate_projection
    from wirework.pooled.reconstruction import reconstruct
    from wirework.pooled.regions.simulation import simulate_regions
    from wirework.pooled.saturation import saturate
    from wirework.pooled.simulation import simulate
    from wirework.pooled.stimulation.patterns import stimulation_patterns
    from wirework.pooled.stimulation.simulation import simulate_stimulation
    from wirework.pooled.sweeps.grid import sweep
    from wirework.pooled.tracer import TracerExperiment, simulate_tracer
    from wirework.report.comparison import write_comparison
    from wirework.report.planning import write_plan
    from wirework.report.result_folder import write_result

_HOMES = {
    "ColourExperiment": "pooled.colours",
    "Comparison": "pooled.comparison",
    "Connectome": "connectome",
    "Estimate": "pooled.estimate",
    "Experiment": "pooled.experiment",
    "LineExperiment": "pooled.lines.experiment",
    "Plan": "pooled.planning.result",
    "ProjectionExperiment": "pooled.projection",
    "Score": "connectome.scores",
    "TracerExperiment": "pooled.tracer",
    "compare": "pooled.comparison",
    "demo": "demonstration",
    "draw_arbors": "pooled.projection",
    "guess_connectome": "pooled.planning.guess",
    "plan": "pooled.planning.planner",
    "read_connectome": "formats",
    "read_experiment": "pooled.experiment_files",
    "reconstruct": "pooled.reconstruction",
    "saturate": "pooled.saturation",
    "score": "connectome.scores",
    "simulate": "pooled.simulation",
    "simulate_classes": "pooled.classes.simulation",
    "simulate_colours": "pooled.colours",
    "simulate_lines": "pooled.lines.simulation",
    "simulate_projection": "pooled.projection",
    "simulate_tracer": "pooled.tracer",
    "simulate_regions": "pooled.regions.simulation",
    "simulate_stimulation": "pooled.stimulation.simulation",
    "stimulation_patterns": "pooled.stimulation.patterns",
    "sweep": "pooled.sweeps.grid",
    "write_comparison": "report.comparison",
    "write_connectome": "formats",
    "write_experiment": "pooled.experiment_files",
    "write_plan": "report.planning",
    "write_result": "report.result_folder",
}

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

__getattr__ = loader(__name__, _HOMES)


def __dir__() -> list[str]:
    return list(__all__)
