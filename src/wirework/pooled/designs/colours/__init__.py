"""Colour codes: each cell carries a random set of colours, and puncta are counted by pair of codes."""

from wirework.pooled.designs.colours.experiment import ColourExperiment
from wirework.pooled.designs.colours.simulation import simulate_colours

__all__ = ["ColourExperiment", "simulate_colours"]
