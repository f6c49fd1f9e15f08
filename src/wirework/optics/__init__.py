"""Find and colour-code synapses in fluorescence images."""

__all__: list[str] = []
