"""Find puncta in each channel, and pair them into synapses."""
