"""Skeleton files and SQL dumps, read as plain values. A module per format."""
