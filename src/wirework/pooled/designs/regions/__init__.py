"""Puncta are counted per part of the body."""
