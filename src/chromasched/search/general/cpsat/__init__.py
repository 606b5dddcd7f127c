"""The exact models, alone and as an algorithm of the search."""
