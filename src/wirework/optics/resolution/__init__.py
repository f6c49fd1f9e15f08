"""What share of synapses a microscope can tell apart: equations 3 to 11 of Mishchenko's synaptic Brainbow."""
