"""One module per method. Each sees a design and its signal, and returns a `Fit`."""
