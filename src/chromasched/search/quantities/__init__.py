"""Stock lists: jobs with quantities. Amounts are counts, so a million units are never copied.

`equal_units` has the faster ways for units of one size, and `products` takes everything else. The
files beside them hand a few units or pieces of each job to the search for single jobs.
"""
