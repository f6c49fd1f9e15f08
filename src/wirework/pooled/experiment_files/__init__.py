"""An experiment's tables on disk."""

from wirework.pooled.experiment_files.reading import read_experiment
from wirework.pooled.experiment_files.writing import write_experiment

__all__ = ["read_experiment", "write_experiment"]
