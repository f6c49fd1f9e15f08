"""Tracer viruses: a cell lights up if it is connected to a starter."""

from wirework.pooled.designs.tracer.experiment import TracerExperiment
from wirework.pooled.designs.tracer.simulation import simulate_tracer

__all__ = ["TracerExperiment", "simulate_tracer"]
