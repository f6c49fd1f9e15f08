"""Projection maps: the signal is an image of the labelled cells' arbors."""

from wirework.pooled.projection.arbors import draw_arbors
from wirework.pooled.projection.experiment import ProjectionExperiment
from wirework.pooled.projection.simulation import simulate_projection

__all__ = ["ProjectionExperiment", "draw_arbors", "simulate_projection"]
