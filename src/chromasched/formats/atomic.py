"""Write a file so that a reader sees the old one or the new one, never a part."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from chromasched.model.errors import InputError


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise `InputError` now if `atomic_path(path)` would fail later. Leaves nothing behind."""
    with _reported(path):
        _create_draft(path).unlink()


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a draft with the same suffix, which replaces `path` if the block succeeds.

    A file that exists keeps its permissions, and a symbolic link keeps pointing at it.
    """
    with _reported(path):
        draft = _create_draft(path)
        try:
            yield draft
            _publish(draft, Path(path))
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def _reported(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {(error.strerror or str(error)).lower()}") from None


def _is_stream(path: Path) -> bool:
    """A device or a pipe, such as /dev/null, must be written to and never replaced."""
    return path.exists() and not path.is_file()


def _create_draft(path: str | os.PathLike[str]) -> Path:
    given = Path(path)
    if "\0" in str(given):
        raise InputError(f"cannot write {str(path)!r}: that is not a file name")
    if given.is_dir() or os.fspath(path).endswith(("/", os.sep)):
        raise InputError(f"cannot write {path}: it is a folder")
    if given.exists() and not os.access(given, os.W_OK):
        raise InputError(f"cannot write {path}: the file is read-only")
    folder = Path(tempfile.gettempdir()) if _is_stream(given) else _real(given).parent
    if not folder.is_dir():
        raise InputError(f"cannot write {path}: the folder {given.parent} does not exist")
    draft = folder / f".chromasched-{os.urandom(6).hex()}{given.suffix}"
    draft.touch(exist_ok=False)  # unlike tempfile's private mode, this follows the umask
    return draft


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _publish(draft: Path, path: Path) -> None:
    with draft.open("rb+") as written:
        if _is_stream(path):
            with path.open("wb") as stream:
                shutil.copyfileobj(written, stream)
            return
        os.fsync(written.fileno())
    if path.exists():
        shutil.copymode(path, draft)
    draft.replace(_real(path))
