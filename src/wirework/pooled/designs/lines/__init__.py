"""Cells labelled by overlapping driver lines."""
