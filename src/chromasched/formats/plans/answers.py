"""Read the answers in a file: JSON, JSON Lines, or a table of jobs and machines."""

from __future__ import annotations

import json
import os
import re
from collections import Counter
from typing import Any

from chromasched.formats.messages import quoted
from chromasched.formats.plans.schedules import read_schedule
from chromasched.formats.tables.document import load
from chromasched.model.errors import InputError

_SPACE = re.compile(r"\s*")


def read_answers(path: str | os.PathLike[str], *, may_leave_out: bool = False) -> list[Any]:
    """Return one answer or more, each as `verify` takes it. `-` is JSON on standard input."""
    document = load(path)
    looks_like_json = document.data[:1000].lstrip().startswith(b"{")
    if path == "-" or looks_like_json or document.suffix in (".json", ".jsonl"):
        return _json_values(document.text, document.name)
    return [read_schedule(path, may_leave_out=may_leave_out)]


def read_answer(path: str | os.PathLike[str], *, may_leave_out: bool = False) -> Any:
    answers = read_answers(path, may_leave_out=may_leave_out)
    if len(answers) > 1:
        raise InputError(f"{path} holds {len(answers):,} results; pass one at a time")
    return answers[0]


def _json_values(text: str, place: str) -> list[Any]:
    decoder = json.JSONDecoder(object_pairs_hook=_without_repeats)
    values = []
    try:
        position = _skip_space(text, 0)
        while position < len(text):
            value, end = decoder.raw_decode(text, position)
            if not isinstance(value, dict | list):
                raise json.JSONDecodeError("Expecting an object", text, position)
            values.append(value)
            position = _skip_space(text, end)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{place}, line {error.lineno}, column {error.colno}: not valid JSON ({error.msg})"
        ) from None
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{place}: the JSON has a number too long or nesting too deep") from None
    if not values:
        raise InputError(f"{place}: there is no result in it")
    return values


def _skip_space(text: str, position: int) -> int:
    space = _SPACE.match(text, position)
    return space.end() if space else position


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON readers differ on which of two equal keys counts, so a check can rely on neither."""
    entries = dict(pairs)
    if len(entries) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {quoted(repeated)} appears twice in one object")
    return entries
