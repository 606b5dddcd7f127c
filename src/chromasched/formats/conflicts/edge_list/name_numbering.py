"""Number millions of names in order of first appearance, with pyarrow's hash tables."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from chromasched.formats.names import PADDING, are_cell_texts, cell_text
from chromasched.model.arrays import Ints

# One table for more names than this would miss the cache at every look-up, so they are dealt into
# buckets first.
MANY_NAMES = 50_000
_BUCKETS = 64


def take(cells: Any, indices: Ints) -> Any:
    """Pick from an Arrow array. `pa.array` is avoided, since it imports pandas."""
    buffer = pa.py_buffer(np.ascontiguousarray(indices, np.int64))
    return cells.take(pa.Array.from_buffers(pa.int64(), indices.size, [None, buffer]))


def numbered(chunks: list[Any]) -> tuple[list[str], Ints]:
    """Return the distinct clean names of Arrow arrays of cells, and each cell's index (-1: empty).

    Only the distinct cells are cleaned, as there are far fewer of those.
    """
    many = len(chunks[0].unique()) > MANY_NAMES
    raw, codes = _encoded_by_bucket(chunks) if many else _encoded(chunks)
    has_quotes = b'"' in raw.buffers()[2].to_pybytes()
    distinct = pc.utf8_trim(pc.replace_substring(raw, '""', '"') if has_quotes else raw, PADDING)
    if not distinct.equals(raw):
        distinct, merged = _encoded([distinct])
        codes = merged[codes]
    names: list[str] = distinct.to_pylist()
    if not are_cell_texts(names):
        index_of = {"": -1}
        renumbered = [index_of.setdefault(cell_text(name), len(index_of) - 1) for name in names]
        return list(index_of)[1:], np.array(renumbered, np.int32)[codes]
    if "" in names:
        empty = names.index("")
        del names[empty]
        codes = np.where(codes == empty, -1, codes - (codes > empty))
    return names, codes


def _encoded(chunks: list[Any]) -> tuple[Any, Ints]:
    encoded = pa.chunked_array(chunks).dictionary_encode().chunks
    codes: Ints = np.concatenate([np.from_dlpack(chunk.indices) for chunk in encoded])
    return encoded[-1].dictionary, codes


def _encoded_by_bucket(chunks: list[Any]) -> tuple[Any, Ints]:
    cells: list[list[Any]] = [[] for _ in range(_BUCKETS)]
    places: list[list[Ints]] = [[] for _ in range(_BUCKETS)]
    count = 0
    for chunk in filter(len, chunks):
        buckets = _byte_sums(chunk) % _BUCKETS
        order = np.argsort(buckets, kind="stable")
        dealt, borders = take(chunk, order), np.searchsorted(buckets[order], range(_BUCKETS + 1))
        for bucket, (start, stop) in enumerate(pairwise(borders.tolist())):
            if start < stop:
                cells[bucket].append(dealt[start:stop])
                places[bucket].append(order[start:stop] + count)
        count += len(chunk)
    codes = np.empty(count, np.int32)
    dictionaries, first_places, names = [], [], 0
    for bucket in filter(cells.__getitem__, range(_BUCKETS)):
        dictionary, local = _encoded(cells[bucket])
        where = np.concatenate(places[bucket])
        codes[where] = local + names
        first_places.append(where[np.diff(np.maximum.accumulate(local), prepend=-1) > 0])
        dictionaries.append(dictionary)
        names += len(dictionary)
    is_first = np.zeros(count, bool)
    is_first[np.concatenate(first_places)] = True
    by_appearance = codes[is_first]
    rank = np.empty(names, np.int32)
    rank[by_appearance] = np.arange(names)
    return take(pa.concat_arrays(dictionaries), by_appearance), rank[codes]


def _byte_sums(cells: Any) -> Ints:
    """A hash that is weak but nearly free, and looks at the whole name."""
    _, offset_buffer, text = cells.buffers()
    offsets = np.frombuffer(offset_buffer, np.int64, len(cells) + 1)
    padded = np.append(np.frombuffer(text, np.uint8, offsets[-1]), np.uint8(0))
    sums: Ints = np.add.reduceat(padded, offsets[:-1], dtype=np.uint8)
    sums[offsets[:-1] == offsets[1:]] = 0  # reduceat gives an empty cell the next one's first byte
    return sums
