"""What was written against a release still runs, and what that release stored still verifies.

Each release wrote its own folder in data/released: `interface.json` from `interface()`,
`flags.json` from its help, and the others by the `solve` lines in `STORED`. Never rewrite one to
make a test pass.
"""

import dataclasses
import enum
import importlib
import inspect
import json
import re
import shlex
from pathlib import Path

import pytest

from chromasched.cli import main

RELEASED = Path(__file__).parent / "data/released"
INSTANCES = Path(__file__).parent.parent / "instances"
STOCK = "shipment/chart.csv --jobs shipment/stock.csv"
FLEET = "--machines shipment/fleet.csv"
EXAMS = "exams/enrolments.csv --format memberships"
FEWEST = "--objective fewest-machines"
BATCH_TOTAL = "--objective total-completion --batch"
RULED = "petersen.csv --jobs ../tests/data/released/a584fe7/ruled-jobs.csv"
RELEASES = ["693dad6", "a584fe7"]
# The stored files' stem, the conflicts, the machines and objective, and the schedule's value.
STORED = [
    ("693dad6/cube", "cube.csv", "--speeds 5,5,3", "2/3"),
    ("693dad6/k33", "k33.csv", "--speeds 1,1,1", "3"),
    ("693dad6/petersen", "petersen.csv", f"--speeds rail=4,road=2,ship=1/2 {BATCH_TOTAL}", "17/2"),
    ("693dad6/shipment", STOCK, FLEET, "8"),
    ("a584fe7/k33", "k33.csv", "--speeds 1,1,1", "3"),
    ("a584fe7/petersen", "petersen.csv", f"--speeds rail=4,road=2,ship=1/2 {BATCH_TOTAL}", "17/2"),
    ("a584fe7/shipment", STOCK, FLEET, "8"),
    ("a584fe7/exams", EXAMS, FEWEST, "4"),
    ("a584fe7/shards", "--jobs shards/tests.csv", f"{FEWEST} --capacity 300", "5"),
    ("a584fe7/ruled", RULED, "--speeds 3,2,2,1", "8"),
    ("a584fe7/ruled-total", RULED, "--speeds 3,2,2,1 --objective total-completion", "491/12"),
    ("a584fe7/ruled-batch", RULED, "--speeds 3,2,2,1 --batch", "4"),
]


def parameters(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def described(thing):
    if not inspect.isclass(thing):
        return {"calls": {"": parameters(thing)}, "members": [], "bases": []}
    members = {name for name in dir(thing) if not name.startswith("_")}
    bases = [base.__name__ for base in thing.__mro__]
    if issubclass(thing, enum.Enum):
        return {"calls": {}, "members": [f"{m.name}={m.value}" for m in thing], "bases": bases}
    if issubclass(thing, BaseException):
        return {"calls": {}, "members": [], "bases": bases}
    methods = [name for name in sorted(members) if is_method(getattr(thing, name))]
    calls = {"": parameters(thing)} | {name: parameters(getattr(thing, name)) for name in methods}
    if dataclasses.is_dataclass(thing):
        members |= {field.name for field in dataclasses.fields(thing) if field.name[0] != "_"}
    return {"calls": calls, "members": sorted(members), "bases": bases}


def is_method(member):
    return inspect.isfunction(member) or inspect.ismethod(member)


def interface():
    packages = map(importlib.import_module, ("chromasched", "chromasched_exact"))
    return {
        f"{package.__name__}.{name}": described(getattr(package, name))
        for package in packages
        for name in package.__all__
    }


def flags_in(help_text):
    return sorted(set(re.findall(r"(?:^  |, | / )(--?[a-z][a-z-]*)", help_text, re.MULTILINE)))


def released(name):
    return json.loads((RELEASED / name).read_text())


def accepts_every_old_call(new, old):
    """Old arguments keep their place and default, though they may gain one. New ones have one."""
    by_name = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        if name.startswith("_"):
            continue
        if name not in by_name:
            return False
        new_place, new_kind, new_default = by_name.pop(name)
        if kind != "KEYWORD_ONLY" and (new_place, new_kind) != (place, kind):
            return False
        if default not in (None, new_default):
            return False
    return all(default or kind.startswith("VAR") for _, kind, default in by_name.values())


@pytest.mark.parametrize("release", RELEASES)
def test_every_public_name_and_argument_is_kept(release):
    today, broken = interface(), []
    for name, old in released(f"{release}/interface.json").items():
        new = today[name]
        broken += [
            f"{name}: {lost}"
            for key in ("members", "bases")
            for lost in set(old[key]) - set(new[key])
        ]
        broken += [
            f"{name}.{call}"
            for call, arguments in old["calls"].items()
            if not accepts_every_old_call(new["calls"].get(call, []), arguments)
        ]
    assert broken == []


@pytest.mark.parametrize(
    "new",
    [
        [["b", "POSITIONAL_OR_KEYWORD", "1"], ["a", "POSITIONAL_OR_KEYWORD", None]],
        [["a", "POSITIONAL_OR_KEYWORD", None], ["b", "POSITIONAL_OR_KEYWORD", "2"]],
        [["a", "POSITIONAL_OR_KEYWORD", None], ["b", "KEYWORD_ONLY", "1"]],
        [["a", "POSITIONAL_OR_KEYWORD", None]],
    ],
)
def test_a_changed_signature_would_be_noticed(new):
    assert not accepts_every_old_call(new, parameters(lambda a, b=1: None))


@pytest.mark.parametrize("release", RELEASES)
def test_every_flag_is_kept(release, capsys):
    for command, flags in released(f"{release}/flags.json").items():
        assert main([*command.split(), "--help"]) == 0
        assert set(flags) <= set(flags_in(capsys.readouterr().out)), command


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
@pytest.mark.parametrize(("stem", "conflicts", "machines", "value"), STORED)
def test_what_was_stored_still_verifies(
    stem, conflicts, machines, value, suffix, capsys, monkeypatch
):
    monkeypatch.chdir(INSTANCES)
    stored = str(RELEASED / f"{stem}.{suffix}")
    assert main(["verify", *shlex.split(conflicts), stored, *shlex.split(machines), "--json"]) == 0
    verdict, result = json.loads(capsys.readouterr().out), released(f"{stem}.json")
    assert verdict["value"] == value
    assert verdict["loads"] == [machine["load"] for machine in result["machines"]]
    if suffix == "json":
        trusted = result["certificate"]["kind"] == "solver"
        assert verdict["finding"] == "solver-" * trusted + result["status"]
