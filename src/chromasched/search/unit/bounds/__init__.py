"""Lower bounds from cliques and subgraphs that share no job."""
