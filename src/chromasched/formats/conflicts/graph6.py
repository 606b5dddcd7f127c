"""graph6 and sparse6, the formats of nauty: one graph a line, six bits a character."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable, Iterator

import numpy as np

from chromasched.formats.messages import check_size, quoted
from chromasched.formats.options import ReadOptions
from chromasched.formats.tables.document import Document
from chromasched.model.arrays import Ints
from chromasched.model.errors import InputError, TooLargeError
from chromasched.model.graph import ConflictGraph, build_graph
from chromasched.model.limits import MAX_JOBS

# graph6 spends a bit on every pair of jobs.
MAX_DENSE_JOBS = 20_000

_LINE = re.compile(rb"(?:>>(?:graph6|sparse6|digraph6)<<)?([:&;]?)([?-~]*)")
_KINDS = {b"": "graph6", b":": "sparse6", b"&": "digraph6, directions ignored"}
_START_BYTES = 2**16
_BIAS = 63
_SMALL_JOBS = 62


def resembles(document: Document) -> bool:
    start = document.data[:_START_BYTES]
    return looks_like(start, document.suffix, whole=len(start) < _START_BYTES)


def looks_like(start: bytes, suffix: str, *, whole: bool) -> bool:
    """Whether a text that begins so is in these formats. `whole` says that it also ends there."""
    # A short word can be graph6 by chance, so a table's extension counts against it.
    if suffix in (".csv", ".tsv", ".xlsx") and not start.startswith((b">>", b":")):
        return False
    lines = start.split()
    if start.lstrip().startswith((b">>graph6<<", b">>sparse6<<", b">>digraph6<<")):
        return True
    if not lines or re.search(rb"\S[ \t]+\S", start):
        return False
    first = _LINE.fullmatch(lines[0])
    if not first or not first[2] or 2 * sum(not _LINE.fullmatch(x) for x in lines) > len(lines):
        return False
    if b"," in start or first[1] == b";":
        return False
    if first[1] == b":" or (len(lines) == 1 and not whole):
        return True
    jobs, body = _split_size(first[2])
    return jobs is not None and len(body) == _dense_length(jobs, directed=first[1] == b"&")


def read(document: Document, options: ReadOptions) -> Iterator[ConflictGraph]:
    return read_lines(document, document.lines())


def read_lines(document: Document, lines: Iterable[tuple[int, bytes]]) -> Iterator[ConflictGraph]:
    """Decode numbered lines one at a time, so that a stream may be of any length."""
    sources = {prefix: document.source(kind) for prefix, kind in _KINDS.items()}
    for number, line in lines:
        place, found = document.place(number), _LINE.fullmatch(line)
        if found is None:
            raise InputError(f"{place}: {quoted(line)} is not graph6 or sparse6")
        if found[1] == b";":
            raise InputError(f"{place}: incremental sparse6 is not read; convert it with copyg -s")
        if not found[1] and not found[2]:
            continue
        jobs, body = _split_size(found[2])
        if jobs is None:
            raise InputError(f"{place}: the line ends within the number of jobs")
        check_size(place, jobs, MAX_JOBS, "jobs")
        if found[1] == b":":
            graph = build_graph(_sparse_edges(jobs, body), jobs)
        else:
            graph = _dense_graph(place, jobs, body, directed=bool(found[1]))
        graph.source = sources[found[1]]
        yield graph


def _split_size(characters: bytes) -> tuple[int | None, bytes]:
    start, stop = (
        (2, 8) if characters[:2] == b"~~" else (1, 4) if characters[:1] == b"~" else (0, 1)
    )
    if len(characters) < stop:
        return None, b""
    jobs = 0
    for character in characters[start:stop]:
        jobs = jobs * 64 + character - _BIAS
    return jobs, characters[stop:]


def _dense_length(jobs: int, *, directed: bool) -> int:
    return ((jobs * jobs if directed else jobs * (jobs - 1) // 2) + 5) // 6


def _bits(body: bytes) -> Ints:
    values = (np.frombuffer(body, np.uint8) - _BIAS) << 2
    return np.unpackbits(values.astype(np.uint8)[:, None], axis=1, count=6).ravel()


@functools.lru_cache(maxsize=8)
def _column_starts(jobs: int) -> Ints:
    """Where each column of the upper triangle begins among the bits, and where the last ends."""
    return np.arange(jobs + 1) * np.arange(-1, jobs) // 2


def _dense_graph(place: str, jobs: int, body: bytes, *, directed: bool) -> ConflictGraph:
    needed = _dense_length(jobs, directed=directed)
    if len(body) != needed:
        raise InputError(
            f"{place}: graph6 for {jobs:,} jobs needs {needed:,} characters after the size, "
            f"but the line has {len(body):,}"
        )
    if not directed and jobs <= _SMALL_JOBS:
        return _small_graph(jobs, body)
    ones = _bits(body).nonzero()[0]
    if directed:
        arcs = np.divmod(ones[ones < jobs * jobs], max(jobs, 1))
        return build_graph(np.column_stack(arcs), jobs)
    starts = _column_starts(jobs)
    ones = ones[ones < starts[-1]]
    edges = np.empty((len(ones), 2), np.int32)
    edges[:, 1] = starts.searchsorted(ones, "right") - 1
    edges[:, 0] = ones - starts[edges[:, 1]]
    return build_graph(edges, jobs)


def _small_graph(jobs: int, body: bytes) -> ConflictGraph:
    """Read the adjacency straight off the bits: a census holds millions of small graphs."""
    characters, masks, others, row_starts = _matrix_layout(jobs)
    values = np.frombuffer(body, np.uint8) - np.uint8(_BIAS)
    cells = (values[characters] & masks).nonzero()[0]
    return ConflictGraph(cells.searchsorted(row_starts).astype(np.int32), others[cells])


@functools.cache
def _matrix_layout(jobs: int) -> tuple[Ints, Ints, Ints, Ints]:
    """For each cell off the diagonal, by rows: its character, its bit and its column."""
    rows, columns = np.nonzero(~np.eye(jobs, dtype=bool))
    bits = _column_starts(jobs)[np.maximum(rows, columns)] + np.minimum(rows, columns)
    masks = (32 >> bits % 6).astype(np.uint8)
    return bits // 6, masks, columns.astype(np.int32), rows.searchsorted(np.arange(jobs + 1))


def _index_bits(jobs: int) -> int:
    return max(1, (jobs - 1).bit_length())


def _sparse_edges(jobs: int, body: bytes) -> Ints:
    """Each item (step, x) moves the current job on by `step`, then jumps to x or joins it."""
    width = _index_bits(jobs) + 1
    bits = _bits(body)
    items = bits[: len(bits) - len(bits) % width].reshape(-1, width)
    targets = np.einsum("ij,j->i", items[:, 1:], 1 << np.arange(width - 2, -1, -1))
    steps = np.cumsum(items[:, 0], dtype=np.int64)
    # current = max(previous + step, x), which is a running maximum once the steps are taken out.
    lead = np.maximum.accumulate(np.append(0, targets - steps))
    current = lead[:-1] + steps
    joined = (targets <= current) & (current < jobs)
    return np.column_stack((targets[joined], current[joined]))


def _size_text(jobs: int) -> str:
    prefix, digits = ("", 1) if jobs < 63 else ("~", 3) if jobs < 258_048 else ("~~", 6)
    return prefix + "".join(chr((jobs >> 6 * d & 63) + _BIAS) for d in reversed(range(digits)))


def text(graph: ConflictGraph) -> str:
    """Write graph6."""
    jobs = len(graph)
    if jobs > MAX_DENSE_JOBS:
        raise TooLargeError(f"graph6 is written for up to {MAX_DENSE_JOBS:,} jobs; use sparse6")
    ones = _column_starts(jobs)[graph.edges[:, 1]] + graph.edges[:, 0]
    characters = np.full(_dense_length(jobs, directed=False), _BIAS, np.uint8)
    np.add.at(characters, ones // 6, (32 >> ones % 6).astype(np.uint8))
    return _size_text(jobs) + characters.tobytes().decode() + "\n"


def sparse_text(graph: ConflictGraph) -> str:
    """Write sparse6."""
    jobs, width = len(graph), _index_bits(len(graph))
    low, high = graph.edges[np.lexsort(graph.edges.T)].astype(np.int64).T
    advance = np.diff(high, prepend=0)
    step = 1 << width
    items = np.column_stack((step | high, np.where(advance == 1, step, 0) | low))
    items = items[np.column_stack((advance > 1, np.ones(len(low), bool)))]
    bits = np.unpackbits(items.astype(">u4").view(np.uint8)).reshape(-1, 32)[:, 31 - width :]
    padding = np.ones(-bits.size % 6, np.uint8)
    if jobs == step and len(padding) > width and len(high) and high[-1] == jobs - 2:
        padding[0] = 0  # all ones would read as a loop at the last job
    characters = (np.packbits(np.append(bits, padding).reshape(-1, 6), axis=1) >> 2) + _BIAS
    return ":" + _size_text(jobs) + characters.tobytes().decode() + "\n"
