"""Simulated microscope images of labelled synapses."""
