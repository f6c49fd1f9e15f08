"""Compare people's scorings of the same synapses, as Xu et al. (2013) did, and left cells with right ones."""
