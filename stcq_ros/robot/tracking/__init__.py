"""Which blob is which neighbour, and whether the neighbours' measurements agree."""
