"""Colouring machinery for unit jobs, which the constructions and the improvers share."""
