"""Which algorithm took how long and improved what: the table that `--stats` shows."""

from __future__ import annotations

import contextlib
import logging
import threading
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from chromasched.runtime import clock

LOG = logging.getLogger("chromasched")


@dataclass
class Record:
    """`seconds` add up over the threads. The counts are of improvements to the incumbent."""

    seconds: float = 0.0
    schedules: int = 0
    bounds: int = 0


class _Running(threading.local):
    name = ""


class Statistics:
    """An improvement is credited to the algorithm that runs on the thread that makes it."""

    def __init__(self) -> None:
        self.records: defaultdict[str, Record] = defaultdict(Record)
        # Who gave the best bound that has a certificate, and the best on a solver's word.
        self.certified_by = self.trusted_by = ""
        self._running, self._lock = _Running(), threading.Lock()

    @property
    def running(self) -> str:
        return self._running.name

    @contextlib.contextmanager
    def run(self, name: str) -> Iterator[None]:
        """Time the block, and credit what it improves, under an algorithm's name."""
        before, self._running.name, began = self.running, name, clock.now()
        try:
            yield
        finally:
            self._running.name = before
            with self._lock:
                self.records[name].seconds += clock.now() - began

    def improved_schedule(self) -> None:
        with self._lock:
            self.records[self.running].schedules += 1

    def improved_bound(self, *, certified: bool, solver: str = "") -> None:
        """Credit a bound. One that a solver reports from a thread of its own bears its name."""
        name = self.running or solver
        with self._lock:
            self.records[name].bounds += 1
            if certified:
                self.certified_by = name
            else:
                self.trusted_by = name

    def log(self, objective: str, schedule_by: str, bound_by: str) -> None:
        """Write the table at level DEBUG, with the authors of the final schedule and bound."""
        if not LOG.isEnabledFor(logging.DEBUG):
            return
        with self._lock:
            records = dict(self.records)
        width = max(map(len, ["algorithm", *records]))
        lines = [
            f"Objective: {objective}",
            f"{'algorithm':{width}}  seconds  schedules  bounds  final",
        ]
        for name, record in records.items():
            final = ["schedule"] * (name == schedule_by) + ["bound"] * (name == bound_by)
            counts = f"{record.seconds:7.3f}  {record.schedules:9}  {record.bounds:6}"
            lines.append(f"{name:{width}}  {counts}  {', '.join(final)}".rstrip())
        for line in lines:
            LOG.debug("%s", line)


def log_alone(objective: str, name: str, seconds: float, has_schedule: bool) -> None:
    """Write the table for a method that worked by itself, such as a theorem."""
    statistics = Statistics()
    statistics.records[name] = Record(seconds, int(has_schedule), 1)
    statistics.log(objective, name if has_schedule else "", name)
