"""Micrographs: their tiles, their alignment, and following a profile through them."""
