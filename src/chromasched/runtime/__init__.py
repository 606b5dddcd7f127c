"""The clock, cancellation, random numbers and kernels. Knows nothing of graphs or scheduling."""
