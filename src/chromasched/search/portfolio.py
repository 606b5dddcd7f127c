"""Everything that the search can do. To add an algorithm, write its file and add a line here."""

from __future__ import annotations

from chromasched.search.engine.algorithm import Algorithm, Presolver
from chromasched.search.general.bounds.cliques import LargeClique
from chromasched.search.general.bounds.counting import CountingBound
from chromasched.search.general.bounds.rules import BrokenRules, ConfinedBounds
from chromasched.search.general.branch_and_price.algorithm import BranchAndPriceAlgorithm
from chromasched.search.general.cpsat.whole_model import WholeModel
from chromasched.search.general.local_search.algorithm import LocalSearch
from chromasched.search.general.local_search.greedy import Greedy
from chromasched.search.quantities.equal_units.benders import Benders
from chromasched.search.quantities.equal_units.fleet_split import FleetSplit
from chromasched.search.quantities.equal_units.greedy_plans import FirstPlans
from chromasched.search.quantities.equal_units.heaviest_load import HeaviestLoad
from chromasched.search.quantities.equal_units.late_acceptance import LateAcceptance
from chromasched.search.quantities.equal_units.patterns.algorithm import PatternSearch
from chromasched.search.quantities.equal_units.twins import MERGE_TWINS
from chromasched.search.quantities.few_repeats import COPY_FEW_REPEATS
from chromasched.search.quantities.in_pieces import InPieces
from chromasched.search.quantities.products.batch_prices.algorithm import BatchPrices
from chromasched.search.quantities.products.cutting_stock.algorithm import CuttingStock
from chromasched.search.quantities.products.cutting_stock.pooled import PooledStock
from chromasched.search.quantities.products.first_packing import FirstPacking
from chromasched.search.quantities.products.fluid import FluidRelaxation
from chromasched.search.quantities.products.integer_amounts import IntegerAmounts
from chromasched.search.quantities.products.repacking import Repacking
from chromasched.search.quantities.products.staying_put import StayingPut
from chromasched.search.quantities.representatives import Representatives
from chromasched.search.reductions.groups import MERGE_GROUPS
from chromasched.search.reductions.sizes import DROP_IDLE_SIZES
from chromasched.search.sized.apart import JobsApart
from chromasched.search.sized.batches import BatchLengths
from chromasched.search.sized.capacity_prices import CapacityPrices
from chromasched.search.sized.large_jobs import LargeJobs
from chromasched.search.sized.segments import SegmentBound
from chromasched.search.sized.tight_cliques import TightCliques
from chromasched.search.sized.without_rules import WithoutRules
from chromasched.search.unit.annealing.annealing import Annealing
from chromasched.search.unit.annealing.breeding import Breeding
from chromasched.search.unit.annealing.class_sizes import ClassSizes
from chromasched.search.unit.annealing.restarts import Restarts
from chromasched.search.unit.bipartite.route import BipartiteRoute, TwoSides
from chromasched.search.unit.bounds.partitions import CliquePartitions
from chromasched.search.unit.bounds.parts import BoundByParts
from chromasched.search.unit.colouring.greedy import GreedyColouring
from chromasched.search.unit.colouring.large_sets import LargeSetsFirst
from chromasched.search.unit.colouring.recolouring import Recolouring
from chromasched.search.unit.colouring.refutation import Refutation
from chromasched.search.unit.components import Components

PRESOLVERS: tuple[Presolver, ...] = (
    MERGE_GROUPS,
    DROP_IDLE_SIZES,
    MERGE_TWINS,
    COPY_FEW_REPEATS,
)

# They open in this order, so the cheap ones come first.
ALGORITHMS: tuple[type[Algorithm], ...] = (
    BrokenRules,
    CountingBound,
    TwoSides,
    ConfinedBounds,
    BipartiteRoute,
    GreedyColouring,
    LargeSetsFirst,
    Greedy,
    FirstPlans,
    FirstPacking,
    FluidRelaxation,
    LargeClique,
    CapacityPrices,
    FleetSplit,
    HeaviestLoad,
    Representatives,
    JobsApart,
    SegmentBound,
    BatchLengths,
    LargeJobs,
    CliquePartitions,
    BoundByParts,
    BranchAndPriceAlgorithm,
    WholeModel,
    Components,
    Annealing,
    Recolouring,
    Refutation,
    Restarts,
    Breeding,
    ClassSizes,
    LateAcceptance,
    PatternSearch,
    Benders,
    Repacking,
    BatchPrices,
    PooledStock,
    CuttingStock,
    StayingPut,
    IntegerAmounts,
    InPieces,
    LocalSearch,
    TightCliques,
    WithoutRules,
)
