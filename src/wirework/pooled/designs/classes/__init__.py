"""Cells that are counted by class, and not told apart."""
