"""Microscope stacks: TIFF files read a box at a time, and OME-TIFF written."""
