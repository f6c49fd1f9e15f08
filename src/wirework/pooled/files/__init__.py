"""An experiment's tables on disk."""

from wirework.pooled.files.reading import read_experiment
from wirework.pooled.files.writing import write_experiment

__all__ = ["read_experiment", "write_experiment"]
