"""Bound and plan the total completion time of sized products on batch machines.

Each machine runs one batch: it has a length, and a set of classes without a conflict. Every unit
in it costs that length. This is facility location, and the method is its Lagrangian relaxation
(Cornuejols, Fisher and Nemhauser): pay a price for each unit, and let each machine choose by itself
the batch that gains most. Any prices give a bound, and good ones also suggest good batches.
"""
