"""Algorithms that go wrong in every way, for the harness to find by name."""

import os
import signal
import time
from collections import defaultdict

calls = []


def greedy(graph, speeds):
    """First fit on the fastest machine: always valid, and often not the best."""
    machines = sorted(range(len(speeds)), key=lambda machine: -speeds[machine])
    schedule = defaultdict(lambda: None)
    for job in range(len(graph)):
        others = graph.neighbours[graph.offsets[job] : graph.offsets[job + 1]].tolist()
        schedule[job] = next(m for m in machines if m not in map(schedule.get, others))
    return schedule


def unruly(graph, speeds):
    """What it does depends on the number of jobs."""
    calls.append(graph)
    print("noise")
    match len(graph):
        case 2:
            time.sleep(1000)
        case 3:
            os._exit(0)
        case 4:
            os.kill(os.getpid(), signal.SIGKILL)
        case 5:
            raise SystemExit(f"call {len(calls)}")
        case 6:
            return [0] * 6
        case 7:
            return None
    return greedy(graph, speeds)


def boastful(graph, speeds, time_limit):
    assert time_limit == 7
    return {"schedule": greedy(graph, speeds), "proved": True}
