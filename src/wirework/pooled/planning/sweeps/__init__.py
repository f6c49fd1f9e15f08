"""Many simulated experiments, each reconstructed and scored: in parallel, and resumably."""
