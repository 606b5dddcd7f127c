"""Edge lists and adjacency lists."""
