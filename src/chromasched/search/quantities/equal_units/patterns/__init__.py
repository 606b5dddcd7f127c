"""Branch and bound over patterns: the maximal sets of classes that one machine can carry.

A dense chart has few of them. Each machine in turn gets one, and a node is cut off if the other
machines cannot colour the classes left out, or if a minimum cut shows that it cannot beat the
incumbent. Exact flows judge each leaf.
"""
