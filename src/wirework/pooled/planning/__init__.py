"""How many animals an experiment needs, found by simulating it."""
