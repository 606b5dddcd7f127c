"""Choose among many machines of a few kinds, by column generation (Gilmore and Gomory).

A column is what one machine of a kind holds, and may be used any number of times. That matters
where a machine holds few units, so that the totals say little. The costs are those of opening a
machine and of leaving a unit out, so that pricing is a knapsack with conflicts.
"""
