"""Small random questions with every rule, and their schedules listed and scored from scratch."""

import itertools
import math
import random
import warnings
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction

import chromasched as cs

OBJECTIVES = [
    *("left-out", "makespan", "total-completion", "fewest-machines"),
    *("cost", "clashes", "moves", "balance"),
]
ARGUMENTS = {"costs": "cost", "values": "left-out", "soft": "clashes", "previous": "moves"}


@dataclass
class Question:
    """A schedule is a list of (job, machine) with an entry for each unit that is placed."""

    quantities: list
    conflicts: list
    speeds: list
    objectives: list
    batch: bool
    capacities: list
    rules: dict = field(default_factory=dict)

    @property
    def stock(self):
        rows = [(job, None, quantity) for job, quantity in enumerate(self.quantities)]
        graph = cs.ConflictGraph.from_edges(self.conflicts, jobs=len(rows))
        return graph if set(self.quantities) == {1} else cs.Shipment.of(graph, rows)

    @property
    def machines(self):
        return {"speeds": self.speeds, "capacities": self.capacities}

    def solve(self):
        options = {"certify": True, "threads": 1, "work_limit": 0.05, "batch": self.batch}
        return cs.solve(
            self.stock, objective=self.objectives, **self.machines, **options, **self.rules
        )

    def verify(self, answer, **options):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return cs.verify(self.stock, answer, **options, **self.rules)

    def score(self, schedule):
        """Ask the checker."""
        rows = [(job, machine, units) for (job, machine), units in Counter(schedule).items()]
        return self.verify(rows, objective=self.objectives, batch=self.batch, **self.machines)

    def assignments(self):
        """Yield every way to place or leave out each unit, valid or not."""
        places = [*range(len(self.speeds)), *[None] * ("left-out" in self.objectives)]
        ways = (itertools.combinations_with_replacement(places, q) for q in self.quantities)
        for choice in itertools.product(*ways):
            yield [(job, m) for job, each in enumerate(choice) for m in each if m is not None]

    def can_hold(self, machine, jobs):
        rules = self.rules
        dimensions = [(rules["sizes"], self.capacities)]
        dimensions += [(rules["demands"][n], rules["limits"][n]) for n in rules.get("demands", ())]
        return (
            not any(a in jobs and b in jobs for a, b in self.conflicts)
            and all(machine in rules.get("allowed", {}).get(job, [machine]) for job in jobs)
            and all(
                rooms[machine] is None or sum(needs[job] for job in jobs) <= rooms[machine]
                for needs, rooms in dimensions
            )
        )

    def is_valid(self, schedule):
        rules, placed = self.rules, Counter(job for job, _ in schedule)
        for group in rules.get("together", ()):
            whole = all(placed[job] == self.quantities[job] for job in group)
            if len({m for job, m in schedule if job in group}) > whole:
                return False
        for job, quantity in enumerate(self.quantities):
            pinned = len(rules.get("allowed", {}).get(job, ())) == 1
            required = "values" not in rules or rules["values"][job] == math.inf or pinned
            if required and placed[job] < quantity:
                return False
        return all(map(self.can_hold, itertools.count(), self.sets(schedule)))

    def sets(self, schedule):
        return [[job for job, m in schedule if m == machine] for machine in range(len(self.speeds))]

    def cost_of_set(self, objective, machine, jobs):
        """Return what one machine adds to an objective, but for what is left out or moves."""
        sizes = sorted((self.rules["sizes"][job] for job in jobs), reverse=True)
        speed, peak = Fraction(self.speeds[machine]), max(sizes, default=0)
        match objective:
            case "makespan":
                return (peak if self.batch else sum(sizes)) / speed
            case "total-completion" if self.batch:
                return peak * len(sizes) / speed
            case "total-completion":
                return sum(k * size for k, size in enumerate(sizes, 1)) / speed
            case "balance":
                return sum(sizes) ** 2 / speed
            case "fewest-machines":
                return bool(jobs)
            case "cost":
                return self.rules["costs"][machine] * bool(jobs)
        return sum(weight for a, b, weight in self.rules["soft"] if a in jobs and b in jobs)

    def value(self, objective, schedule):
        placed, quantities = Counter(schedule), list(enumerate(self.quantities))
        if objective == "left-out":
            left = ((job, q - sum(j == job for j, _ in schedule)) for job, q in quantities)
            return sum(self.rules["values"][job] * units for job, units in left if units)
        if objective == "moves":
            rows = self.rules["previous"]
            at_stake = sum(min(q, sum(u for j, _, u in rows if j == job)) for job, q in quantities)
            return at_stake - sum(min(units, placed[job, m]) for job, m, units in rows)
        costs = (self.cost_of_set(objective, *each) for each in enumerate(self.sets(schedule)))
        return max(costs) if objective == "makespan" else sum(costs)

    def values(self, schedule):
        return [self.value(objective, schedule) for objective in self.objectives]

    def ranked(self):
        """Return the values and the schedule of every valid assignment, the best first."""
        return sorted(
            (self.values(each), each) for each in self.assignments() if self.is_valid(each)
        )


def question(seed, objectives=None):
    draw = random.Random(seed)
    if objectives is None:
        objectives = draw.sample(OBJECTIVES[1:], draw.randint(1, 3))
        objectives = ["left-out", *objectives[:-1]] if draw.random() < 0.35 else objectives
    if draw.random() < 0.5:
        quantities = [1] * draw.randint(4, 5)
    else:
        quantities = draw.choice([[3, 2, 1], [2, 2, 1, 0], [1, 3, 1, 1], [2, 2, 2]])
    jobs, machines = range(len(quantities)), range(draw.randint(2, 3))
    pairs = list(itertools.combinations(jobs, 2))

    def numbers(choices):
        return [draw.choice(choices) for _ in jobs]

    def rooms(needs):
        total = sum(need * quantity for need, quantity in zip(needs, quantities, strict=True))
        return [draw.choice([None, math.ceil(total * draw.uniform(0.2, 0.9))]) for _ in machines]

    sizes = numbers(draw.choice([[1], [2], [0, 1, 2], [Fraction(1, 2), 2, 3, 7]]))
    rules = {
        "sizes": sizes,
        "costs": [draw.choice([0, 4, 6, Fraction(15, 2)]) for _ in machines],
        "values": numbers([0, 2, 3, 3, Fraction(9, 2), 8, math.inf]),
        "soft": [(*pair, draw.choice([1, 2, Fraction(7, 2)])) for pair in draw.choices(pairs, k=6)],
        "previous": [
            (job, machine, draw.randint(1, 2))
            for job, machine in itertools.product(jobs, machines)
            if draw.random() < 0.5
        ],
    }
    rules = {
        name: rule for name, rule in rules.items() if ARGUMENTS.get(name) in [None, *objectives]
    }
    if draw.random() < 0.4:
        rules["demands"] = {name: numbers([0, 1, 2, Fraction(5, 2)]) for name in ("kg", "m3")}
        rules["limits"] = {name: rooms(needs) for name, needs in rules["demands"].items()}
    if draw.random() < 0.3:
        chosen = draw.sample(jobs, 2)
        rules["allowed"] = {job: draw.sample(machines, draw.randint(1, 2)) for job in chosen}
    if draw.random() < 0.3:
        rules["together"] = [draw.sample(jobs, 2)]
    conflicts = [pair for pair in pairs if draw.random() < 0.25]
    speeds = [draw.choice([1, 1, 2, Fraction(7, 2)]) for _ in machines]
    return Question(
        quantities, conflicts, speeds, objectives, draw.random() < 0.3, rooms(sizes), rules
    )
