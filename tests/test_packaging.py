"""The installed package works away from the checkout."""

import json
import os
import shutil
import subprocess
import sys

import pytest

import chromasched as cs
from tests.cases import ROOT


def pip(*arguments):
    options = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run([sys.executable, "-m", "pip", *map(str, arguments), *options], check=True)


def from_wheel(folder):
    pip("wheel", ROOT, "--wheel-dir", folder)
    return next(folder.glob("chromasched-*.whl"))


def from_git(folder):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("this is not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [from_wheel, from_git])
def test_an_installed_copy_solves_and_reports(source, tmp_path):
    site = tmp_path / "site"
    pip("install", source(tmp_path), "--target", site)

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(site)}
        command = [sys.executable, *map(str, arguments)]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    places = python("-c", "import chromasched as a, chromasched_exact as b; print(a, b)")
    assert places.count(str(site)) == 2
    solve = ["solve", ROOT / "instances/cube.csv", "--speeds", "5,5,3", "--method", "cpsat"]
    printed = python(site / "bin/chromasched", *solve, "--json", "--report", "plan.html")
    assert json.loads(printed)["value"] == "2/3"
    assert "<svg" in (tmp_path / "plan.html").read_text()


def test_every_public_name_loads():
    assert all(getattr(cs, name).__name__ == name for name in cs.__all__)
    assert f'version = "{cs.__version__}"' in (ROOT / "pyproject.toml").read_text()
