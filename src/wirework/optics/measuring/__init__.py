"""From a stack of each animal to an experiment: its nuclei, their names and tags, and its puncta."""
