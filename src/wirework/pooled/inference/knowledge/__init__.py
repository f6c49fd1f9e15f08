"""What a user knows before the trials: other connectomes, values per pair, positions and types."""

from wirework.pooled.inference.knowledge.sources import Knowledge, Source

__all__ = ["Knowledge", "Source"]
