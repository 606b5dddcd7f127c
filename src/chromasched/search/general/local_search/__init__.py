"""The general local search, which takes every problem of single jobs.

| file | job |
|---|---|
| `jobs`, `sums` | the problem and its costs as arrays |
| `greedy`, `fitting` | first schedules |
| `algorithm`, `fleets` | what to try next: tighter limits, other machines, or a lower sum |
| `walk`, `blank` | one schedule under change, and the runs of the two kernels on it |
| `repair`, `annealing` | those kernels: remove the faults, and lower a sum |
| `moves`, `two_machines` | the changes that both choose from |
| `placement`, `set_costs` | making a change, and what it costs |
"""
