"""Which connections differ between two experiments."""

from wirework.pooled.comparison.comparing import compare
from wirework.pooled.comparison.result import Comparison

__all__ = ["Comparison", "compare"]
