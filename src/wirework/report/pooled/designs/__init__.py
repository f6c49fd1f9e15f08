"""A report for each design that has a model of its own."""
