"""Trace neurons and synapses through serial electron micrographs."""

__all__: list[str] = []
