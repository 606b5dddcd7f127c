"""Set up `.venv` in the checkout with nothing but Python, then solve an example or run the tests.

python scripts/bootstrap.py solve [arguments for `chromasched solve`]
python scripts/bootstrap.py test [arguments for pytest]
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
EXAMPLE = [str(ROOT / "instances" / "acids-and-cyanides.csv"), "--speeds", "rail=4,road=2,ship=1"]


def install(requirement: str) -> None:
    """Install and compile the checkout, unless that was done since pyproject.toml last changed."""
    stamp = ENVIRONMENT / f"installed{requirement[1:]}"
    project = (ROOT / "pyproject.toml").read_bytes()
    if stamp.exists() and stamp.read_bytes() == project:
        return
    print(f"Installing into {ENVIRONMENT}; this takes a minute or two, once.", file=sys.stderr)
    venv.create(ENVIRONMENT, with_pip=True)
    pip = [str(PYTHON), "-m", "pip", "--disable-pip-version-check"]
    subprocess.run([*pip, "install", "--quiet", "--editable", requirement], cwd=ROOT, check=True)
    subprocess.run([PYTHON, "-m", "chromasched", "compile"], stdout=sys.stderr, check=True)
    stamp.write_bytes(project)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("chromasched needs Python 3.11 or later")
    if arguments[:1] == ["solve"]:
        install(".")
        return subprocess.call([PYTHON, "-m", "chromasched", "solve", *(arguments[1:] or EXAMPLE)])
    if arguments[:1] == ["test"]:
        install(".[test]")
        return subprocess.call([PYTHON, "-m", "pytest", "-n", "auto", *arguments[1:]], cwd=ROOT)
    print(__doc__, file=sys.stderr)
    return 2


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except subprocess.CalledProcessError as failure:
        sys.exit(f"setting up {ENVIRONMENT} failed: {failure}")
