"""info, generate and export."""

import json

import pytest

import chromasched as cs
from chromasched.cli.app import COMMANDS
from tests.cases import ROOT

CUBE = ROOT / "instances/cube.csv"


def test_version(command):
    assert command("--version") == (0, f"chromasched {cs.__version__}\n", "")


def test_no_arguments_list_the_commands(command):
    status, out, _ = command("")
    assert status == 0
    assert all(f"\n  {name} " in out for name in COMMANDS)


def test_info_says_what_applies_and_what_fails(command):
    status, out, _ = command("info --speeds 5,5,3", CUBE)
    applies, others = out.split("Applies:")[1].split("Does not apply:")
    assert status == 0
    assert "8 jobs, 12 conflicts" in out
    assert applies.split()[0] == "bicubic"
    assert "needs 4 machines, not 3" in others


def test_info_without_machines_promises_less(command):
    out = command("info", CUBE).out
    assert "Applies:" not in out
    assert "The graph fits these" in out


def test_info_as_json(command):
    status, out, err = command("info triangle.csv --speeds 1,1,1 --json")
    found = json.loads(out)
    assert (status, found["jobs"], found["conflicts"], found["bipartite"]) == (0, 3, 3, False)
    assert found["read_as"] in err
    assert all(check["obstacles"] and not check["applies"] for check in found["theorems"])


def test_info_goes_on_after_a_bad_file(command):
    status, out, _ = command("info broken.col three.g6 --json")
    assert status == 2
    assert [json.loads(line).get("jobs") for line in out.splitlines()] == [None, 4, 3, 2]


@pytest.mark.parametrize(
    ("text", "flags", "sizes"),
    [
        ("a,b\nc,d\n", "--header", (2, 1)),
        ("source,target\nc,d\n", "--no-header", (4, 2)),
        ("id,one,two\n1,a,b\n2,b,c\n", "--columns one,two", (3, 2)),
        (",a,b,c\na,,X,O\nb,X,,\nc,O,,\n", "--marks O", (3, 1)),
        ("0 1\n1 0\n", "--format edges", (2, 1)),
        (
            "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n",
            "--matrix rows-columns",
            (4, 1),
        ),
    ],
)
def test_the_reading_flags(command, folder, text, flags, sizes):
    (folder / "input.txt").write_text(text)
    found = json.loads(command(f"info input.txt --json {flags}").out)
    assert (found["jobs"], found["conflicts"]) == sizes


def test_the_encoding_holds_for_the_fleet_too(command, folder):
    (folder / "fleet.csv").write_bytes("name,speed\nłódź,1\nb,1\n".encode("iso-8859-2"))
    status, out, err = command("solve square.csv --machines fleet.csv --encoding iso-8859-2")
    assert (status, err) == (0, "")
    assert "łódź" in out


def test_generate_is_seeded_and_counts_restarts(command):
    status, out, err = command("generate 40 --seed 3")
    assert status == 0
    assert out == command("generate 40 --seed 3").out != command("generate 40 --seed 4").out
    restarts = cs.random_regular_bipartite(40, 3, 3).restarts
    assert err.startswith(f"Generated 40 jobs, 60 conflicts (seed 3, {restarts} restart")


@pytest.mark.parametrize("name", ["g.csv", "g.col", "g.s6", "g.mtx", "g.graphml", "g.json.gz"])
def test_generate_writes_what_read_reads(command, name):
    assert command(f"generate 20 --degree 4 --output {name}")[:2] == (0, "")
    assert cs.read(name).degrees.tolist() == [4] * 20


def test_generate_keeps_jobs_without_conflicts(command, folder):
    (folder / "g.csv").write_text(command("generate 50 --max-degree 2 --keep 0.3").out)
    degrees = cs.read("g.csv").degrees
    assert (len(degrees), degrees.min(), degrees.max()) == (50, 0, 2)


def test_generate_may_be_disconnected(command):
    assert command("generate 6 --degree 1").status == 2
    assert "p edge 6 3" in command("generate 6 --degree 1 --allow-disconnected --format dimacs").out


@pytest.mark.parametrize(
    "line",
    [
        "generate 7",
        "generate 8 --degree 3 --max-degree 3",
        "generate 8 --keep 0.5",
        "generate 8 --format docx",
        "generate 8 --output g.docx",
        "generate 1000000000000",
        "export square.csv --speeds 1,1",
        "export square.csv --speeds 1,1 --output model.txt",
        "export square.csv --speeds 1,1 --output square.csv",
        "export three.g6 --speeds 1,1 --output model.lp",
    ],
)
def test_bad_input_is_one_line_and_leaves_no_file(command, folder, line):
    before = set(folder.iterdir())
    status, _, err = command(line)
    assert (status, len(err.splitlines())) == (2, 1)
    assert set(folder.iterdir()) == before


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_an_exported_model_has_the_optimum(command, name):
    import highspy

    flags = "--speeds 2,1 --objective total-completion"
    assert command(f"export square.csv {flags} --output {name}").status == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(name)
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(4.5)
