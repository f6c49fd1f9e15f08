"""A `simulate-` command for each design other than the plain one."""

from wirework.cli.pooled.designs.groups import simulate_classes, simulate_lines
from wirework.cli.pooled.designs.projection import simulate_projection
from wirework.cli.pooled.designs.puncta import simulate_colours, simulate_regions, simulate_saturation
from wirework.cli.pooled.designs.stimulation import simulate_stimulation
from wirework.cli.pooled.designs.tracer import simulate_tracer

SIMULATORS = (
    simulate_regions,
    simulate_colours,
    simulate_saturation,
    simulate_classes,
    simulate_lines,
    simulate_stimulation,
    simulate_projection,
    simulate_tracer,
)
