"""The formats of conflicts, one file or folder each. `registry.py` lists them."""
