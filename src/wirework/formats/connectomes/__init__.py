"""Connectome files: one module per layout."""
