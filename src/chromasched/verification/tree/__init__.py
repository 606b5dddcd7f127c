"""The check of the certificates of branch and price: `tree` and `parts`."""
