from typing import NamedTuple

import pytest

from chromasched.cli import main

FILES = {
    "square.csv": "source,target\na,b\nb,c\nc,d\nd,a\n",
    "triangle.csv": "source,target\nx,y\ny,z\nz,x\n",
    "broken.col": "p edge 2 1\ne 1 7\n",
    "three.g6": "Cr\nBw\nA_\n",  # a square, a triangle and one edge
}


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A working folder that holds `FILES`."""
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return tmp_path


@pytest.fixture
def command(folder, capsys):
    """Run a command line in this process. Further arguments are passed unsplit."""

    def run(line, *words):
        return Outcome(main([*line.split(), *map(str, words)]), *capsys.readouterr())

    return run
