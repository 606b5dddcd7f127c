"""Charts and adjacency matrices."""
