"""From a path to clean bytes: standard input, compression, encoding and line ends."""

from __future__ import annotations

import importlib
import io
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath
from typing import IO, Any, TypeAlias

from chromasched.formats.messages import quoted
from chromasched.formats.tables.encodings import is_utf8, to_utf8
from chromasched.formats.tables.foreign import refuse_by_content
from chromasched.model.errors import InputError, TooLargeError

PathLike: TypeAlias = str | os.PathLike[str]

MAX_FILE_BYTES = 16 * 2**30
# A compressed file may grow to this size, or by this factor if that allows more.
FREE_EXPANSION_BYTES = 64 * 2**20
MAX_EXPANSION_FACTOR = 100

_CHUNK_BYTES = 2**22
_COMPRESSIONS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9]1AY&SY", "lzma": rb"\xfd7zXZ\x00"}
_ZIP = b"PK\x03\x04"
OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_FOREIGN = {
    b"%PDF-": "a PDF file; save the table as CSV or .xlsx",
    b"PAR1\x15": "a Parquet file; save the table as CSV",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it first",
}


@dataclass(eq=False)
class Document:
    """A file's content: a workbook or a binary graph as it is, or text as UTF-8 with line feeds."""

    name: str
    suffix: str
    data: bytes
    is_workbook: bool = False
    notes: list[str] = field(default_factory=list)
    is_binary: bool = False
    # A workbook's sheets, once they have been opened.
    sheets: list[Any] = field(default_factory=list)

    @cached_property
    def text(self) -> str:
        if self.is_workbook:
            raise InputError(f"{self.name}: this is a workbook, where text was expected")
        return self.data.decode()

    def place(self, line: int) -> str:
        return f"{self.name}, line {line}"

    def lines(self) -> Iterator[tuple[int, bytes]]:
        """Yield the number and content of each line that is not blank."""
        for number, line in enumerate(io.BytesIO(self.data), 1):
            if content := line.strip():
                yield number, content

    def source(self, *phrases: str) -> str:
        """Say how the file was read."""
        return ", ".join(filter(None, [*phrases, *self.notes]))


def display_name(path: PathLike) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a file name is needed, not {type(path).__name__}")
    name = os.fsdecode(path)
    return "standard input" if name == "-" else name if name.isprintable() else repr(name)


def suffix_of(path: PathLike) -> str:
    """Return the extension in lower case, looking past that of a compression."""
    return PurePath(re.sub(r"\.(gz|bz2|xz)$", "", os.fsdecode(path).lower())).suffix


@contextmanager
def opened(path: PathLike) -> Iterator[IO[bytes]]:
    """Open a file, or standard input for `-`. A failure to read it becomes an `InputError`."""
    name = display_name(path)
    if "\0" in os.fsdecode(path):
        raise InputError(f"{name}: that is not a file name")
    try:
        if os.fspath(path) != "-":
            with open(path, "rb") as stream:  # noqa: PTH123  (Path("") would mean the folder)
                yield stream
        elif sys.stdin is None:
            raise InputError("standard input is closed")
        else:
            yield getattr(sys.stdin, "buffer", None) or io.BytesIO(sys.stdin.read().encode())
    except FileNotFoundError:
        raise InputError(f"{name}: no such file") from None
    except IsADirectoryError:
        raise InputError(f"{name}: this is a folder, not a file") from None
    except OSError as error:
        raise InputError(f"{name}: cannot read it: {error.strerror or error}") from None


def load(path: PathLike, encoding: str | None = None, *, prefer_unicode: bool = False) -> Document:
    """Read a whole file. With `prefer_unicode`, `encoding` is not applied to valid UTF-8."""
    with opened(path) as stream:
        return load_rest(path, b"", stream, encoding, prefer_unicode=prefer_unicode)


def load_rest(
    path: PathLike,
    start: bytes,
    stream: IO[bytes],
    encoding: str | None,
    *,
    prefer_unicode: bool = False,
    is_binary: Callable[[bytes], bool] | None = None,
) -> Document:
    """Read a file of which `start` has been taken from the stream already."""
    name = display_name(path)
    refusal = f"{name}: the file is larger than the limit of {MAX_FILE_BYTES // 2**30} GiB"
    with suppress(OSError):  # a pipe has no size
        if os.fstat(stream.fileno()).st_size > MAX_FILE_BYTES:
            raise TooLargeError(refusal)
    start = start or stream.read(4096)
    if len(start) >= 4096 and not start.strip(b"\0"):
        raise InputError(f"{name}: the file holds zero bytes in place of text")
    data, notes = _unpacked(name, _read_at_most(stream, MAX_FILE_BYTES, refusal, start))
    if data.startswith((_ZIP, OLD_OFFICE)):
        return Document(name, suffix_of(path), data, True, notes)
    if is_binary is not None and is_binary(data):
        return Document(name, suffix_of(path), data, False, notes, is_binary=True)
    for magic, description in _FOREIGN.items():
        if data.startswith(magic):
            raise InputError(f"{name}: this is {description}")
    if prefer_unicode and encoding and is_utf8(data):
        encoding = None
    data, encoding_note = to_utf8(name, data, encoding)
    data = _tidied(data)
    refuse_by_content(name, data)
    return Document(name, suffix_of(path), data, False, [*notes, encoding_note])


def expansion_limit(name: str, packed_bytes: int) -> tuple[int, str]:
    """Return the most that a compressed file may hold, and the words that refuse more."""
    limit = min(MAX_FILE_BYTES, max(FREE_EXPANSION_BYTES, MAX_EXPANSION_FACTOR * packed_bytes))
    return limit, (
        f"{name}: {packed_bytes:,} compressed bytes expand to more than the limit of {limit:,}; "
        "if the file is sound, unpack it or save it as CSV"
    )


def _read_at_most(stream: IO[bytes], limit: int, refusal: str, start: bytes = b"") -> bytes:
    content = io.BytesIO()
    content.write(start)
    while chunk := stream.read(_CHUNK_BYTES):
        if content.tell() + len(chunk) > limit:
            raise TooLargeError(refusal)
        content.write(chunk)
    return content.getvalue()


def _unpacked(name: str, data: bytes) -> tuple[bytes, list[str]]:
    for module, magic in _COMPRESSIONS.items():
        if re.match(magic, data):
            kind = "xz" if module == "lzma" else module
            try:
                with importlib.import_module(module).open(io.BytesIO(data)) as stream:
                    return _read_at_most(stream, *expansion_limit(name, len(data))), [kind]
            except (InputError, MemoryError):
                raise
            except Exception as error:  # each library has error types of its own
                raise InputError(
                    f"{name}: the {kind} file is damaged or cut short: {quoted(error)}"
                ) from None
    return data, []


def _tidied(data: bytes) -> bytes:
    """Unify line ends, and blank out a Markdown code fence. Lines keep their numbers."""
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n")
    if b"\r" in data:
        # A CSV writer on Windows that forgets newline="" doubles the carriage return.
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.removesuffix(b"\x1a")  # the end-of-file mark of DOS
    fence = re.match(rb"(\s*)```[\w-]* *(?=\n)", data)
    if fence and data.rstrip().endswith(b"\n```"):
        data = fence[1] + data.rstrip()[fence.end() : -3]
    return data
