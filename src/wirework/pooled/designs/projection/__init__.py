"""Projection maps: the signal is an image of the labelled cells' arbors."""

from wirework.pooled.designs.projection.arbors import draw_arbors
from wirework.pooled.designs.projection.experiment import ProjectionExperiment
from wirework.pooled.designs.projection.simulation import simulate_projection

__all__ = ["ProjectionExperiment", "draw_arbors", "simulate_projection"]
