"""Where synapses are and how large: drawn at random, or read from a table or a label volume."""
