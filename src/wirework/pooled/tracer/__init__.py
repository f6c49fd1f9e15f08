"""Tracer viruses: a cell lights up if it is connected to a starter."""

from wirework.pooled.tracer.experiment import TracerExperiment
from wirework.pooled.tracer.simulation import simulate_tracer

__all__ = ["TracerExperiment", "simulate_tracer"]
