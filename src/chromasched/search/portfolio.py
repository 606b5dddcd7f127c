"""Everything that the search can do. To add a part, write its file and add a line here."""

from __future__ import annotations

from chromasched.search.bounds.apart import JobsApart
from chromasched.search.bounds.cliques import LargeClique
from chromasched.search.bounds.counting import CountingBound
from chromasched.search.bounds.heaviest_load import HeaviestLoad
from chromasched.search.bounds.large_jobs import LargeJobs
from chromasched.search.bounds.partitions import CliquePartitions
from chromasched.search.bounds.parts import BoundByParts
from chromasched.search.bounds.representatives import Representatives
from chromasched.search.bounds.rules import BrokenRules, ConfinedBounds
from chromasched.search.bounds.segments import SegmentBound
from chromasched.search.construct.bipartite import BipartiteRoute, TwoSides
from chromasched.search.construct.first_plans import FirstPlans
from chromasched.search.construct.fluid import FluidRelaxation
from chromasched.search.construct.greedy import GreedyColouring
from chromasched.search.construct.in_pieces import InPieces
from chromasched.search.construct.large_sets import LargeSetsFirst
from chromasched.search.construct.list_scheduling import ListScheduling
from chromasched.search.construct.without_rules import WithoutRules
from chromasched.search.improve.annealing import Annealing
from chromasched.search.improve.breeding import Breeding
from chromasched.search.improve.bulk_balancing import BulkBalancing
from chromasched.search.improve.class_sizes import ClassSizes
from chromasched.search.improve.late_acceptance import LateAcceptance
from chromasched.search.improve.neighbourhoods import Neighbourhoods
from chromasched.search.improve.recolouring import Recolouring
from chromasched.search.improve.repacking import Repacking
from chromasched.search.improve.restarts import Restarts
from chromasched.search.improve.sum_annealing import SumAnnealing
from chromasched.search.improve.tightening import Tightening
from chromasched.search.part import Part, Presolver
from chromasched.search.presolve.groups import merge_groups
from chromasched.search.presolve.sizes import drop_idle_sizes
from chromasched.search.presolve.twins import merge_twins
from chromasched.search.prove.benders import Benders
from chromasched.search.prove.branch_and_price.part import BranchAndPricePart
from chromasched.search.prove.components import Components
from chromasched.search.prove.cpsat import WholeModel
from chromasched.search.prove.cutting_stock import CuttingStock
from chromasched.search.prove.fleet_split import FleetSplit
from chromasched.search.prove.integer_amounts import IntegerAmounts
from chromasched.search.prove.patterns.part import PatternSearch
from chromasched.search.prove.refutation import Refutation

PRESOLVERS: tuple[Presolver, ...] = (
    merge_groups,
    drop_idle_sizes,
    merge_twins,
)

# Parts open in this order, so the cheap ones come first.
PARTS: tuple[type[Part], ...] = (
    BrokenRules,
    CountingBound,
    TwoSides,
    ConfinedBounds,
    BipartiteRoute,
    GreedyColouring,
    LargeSetsFirst,
    ListScheduling,
    FirstPlans,
    FluidRelaxation,
    LargeClique,
    FleetSplit,
    HeaviestLoad,
    Representatives,
    BulkBalancing,
    JobsApart,
    SegmentBound,
    LargeJobs,
    CliquePartitions,
    BoundByParts,
    BranchAndPricePart,
    WholeModel,
    Components,
    Refutation,
    Neighbourhoods,
    Annealing,
    Recolouring,
    Restarts,
    Breeding,
    ClassSizes,
    LateAcceptance,
    PatternSearch,
    Benders,
    Repacking,
    CuttingStock,
    IntegerAmounts,
    InPieces,
    Tightening,
    SumAnnealing,
    WithoutRules,
)
