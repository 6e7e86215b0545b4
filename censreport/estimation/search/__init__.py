"""The optimiser, its starts, the search for edges, and stand-ins for very large samples."""
