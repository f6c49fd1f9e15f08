"""The posterior of every pair, with the prior and the noise learned from the same data."""
