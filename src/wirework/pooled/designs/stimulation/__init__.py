"""Groups of cells are excited while one or many are recorded."""
