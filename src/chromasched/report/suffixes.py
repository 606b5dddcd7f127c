"""The file types of pictures, which can be checked without loading anything that draws."""

from __future__ import annotations

import os
from pathlib import Path

from chromasched.model.errors import InputError


def check_plot_path(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: the name of a plot must end in .png, .svg or .pdf")


def check_report_path(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: the name of a report must end in .html")
