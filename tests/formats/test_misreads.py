"""Files that were once misread or refused, each with its right reading."""

import re
from fractions import Fraction

import pytest

from chromasched import InputError, InputWarning, Shipment, read, read_shipment, solve, verify
from tests.formats.shapes import expected, job_conflicts, shape

pytestmark = pytest.mark.filterwarnings("always::chromasched.InputWarning")

FEWEST = "--objective fewest-machines"
REGISTRY = "registry-export.csv --columns reg_no,subj_cd"


@pytest.mark.parametrize(
    ("line", "jobs", "conflicts", "named"),
    [
        ("side-notes.xlsx --format memberships", 3, 2, "columns D .*'ask about rooms'.*, E "),
        (f"{REGISTRY} --format memberships", 3, 2, "'acad_yr', 'term_cd', 'paper_kind' were"),
        (REGISTRY, 3, 2, "as memberships"),
        ("together-apart.csv", 4, 4, "'Together1' was ignored"),
        ("together-apart.csv --format adjacency-list", 4, 4, "'Together1' was ignored"),
        ("together-apart.csv --columns Guest,Apart1,Apart2", 4, 4, "'Together1' was ignored"),
        ("--jobs float-timings.json", 80, 0, "as sizes"),
        ("--jobs hours.xlsx", 4, 0, "as sizes in seconds"),
    ],
)
def test_the_graph(command, line, jobs, conflicts, named):
    overview, messages = command(f"info {line}")
    assert (overview["jobs"], overview["conflicts"]) == (jobs, conflicts)
    assert re.search(named, messages)


@pytest.mark.parametrize(
    ("line", "value"),
    [
        (f"bpp.txt {FEWEST}", "3"),
        (f"bpp.txt {FEWEST} --format bin-packing", "3"),
        ("--jobs shown-time.ods --machines 2", "3720"),
        ("--jobs am-time.ods --machines 2", "5400"),
        ("--jobs long-time.xls --machines 2", "91800"),
        (f"--jobs hours.xlsx {FEWEST} --capacity 3h", "2"),
        (f"--jobs hours.csv {FEWEST} --capacity 3h", "2"),
        (f"--jobs hours.csv {FEWEST} --capacity 2:00", "3"),
        ("--jobs pairs.test_durations --machines 2", "7/2"),
        ("--jobs plain.test_durations --machines 2", "9"),
        ("--jobs zero.json --machines 2", "5/2"),
        ("--jobs junit.xml --machines 2", "3"),
        ("weighted.col --batch --machines 2 --size-column weight", "9"),
        ("weighted.col --batch --machines 2 --jobs bare-sizes.txt", "9"),
    ],
)
def test_the_optimum(command, line, value):
    result, _ = command(f"solve {line}")
    assert (result["status"], result["value"]) == ("optimal", value)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("registry-export.csv", "'paper_kind'; pass --format memberships --columns reg_no,subj_cd"),
        ("registry-export.csv --format memberships", "pass --columns reg_no,subj_cd"),
        ("registry-export.csv --format memberships --header", "pass --columns reg_no,subj_cd"),
        ("registry-export.csv --format groups", "name those to read with --columns$"),
        ("registry-export.csv --format adjacency-list", "name those to read with --columns$"),
        ("together-apart.csv --format memberships", "pass --format adjacency-list"),
        ("course-then-list.csv", "'GEO' stands on a line of its own"),
        ("course-then-list.csv --format memberships", "'GEO' stands on a line of its own"),
        ("junit.xml", "JUnit XML, which goes after --jobs"),
        ("plain.test_durations", "a job list, which goes after --jobs"),
        ("--jobs bpp.txt", "bare numbers .* 8 numbers and 0 jobs|needs a header"),
        ("weighted.col --jobs bpp.txt", "8 numbers and 3 jobs"),
        ("--jobs jobs.csv --machines rooms.csv", "put a line such as 'name;capacity' above it"),
        ("--jobs durations-jobs.csv --capacity 3h", "is a time, but .* name no unit"),
        (
            "--jobs two-sizes.csv --size-column kg --capacity 100 "
            "--size-column litres --capacity 10",
            "--size-column is given twice; .* --resource",
        ),
    ],
)
def test_the_refusal(command, line, message):
    overview, messages = command(f"info {line}")
    assert overview is None
    assert re.search(message, messages)


def test_raw_timings_end_without_a_time_limit(command):
    result, _ = command("solve --jobs float-timings.json --machines 4 --threads 1 --time-limit 1e6")
    assert Fraction(result["gap"]) < Fraction(1, 10**6)


def test_a_product_without_units_may_have_any_size():
    stock = Shipment.of([("a", "b"), ("z", "a")], [("a", None, 1), ("b", None, 3), ("z", None, 0)])
    result = solve(stock, [1, 1], "total-completion", sizes={"z": 2})
    assert (result.value, str(verify(stock, result).finding)) == (7, "optimal")


def test_junit_names_a_test_by_its_class_and_adds_up_reruns(saved):
    cases = [("a", "1,200.5"), ("b", "0,25"), ("a", "2"), ("c", "1E-3"), ("d", "")]
    tests = "".join(f'<testcase classname="m.A" name="{n}" time="{t}"/>' for n, t in cases)
    with pytest.warns(InputWarning) as caught:
        jobs = read_shipment(None, saved(f"<testsuite>{tests}</testsuite>", "report.xml"))
    assert jobs.labels == ["m.A::a", "m.A::b", "m.A::c", "m.A::d"]
    assert jobs._stated.sizes == [Fraction("1202.5"), Fraction(1, 4), Fraction(1, 1000), 0]
    assert [str(each.message).rpartition(": ")[2] for each in caught] == ["'m.A::a'", "'m.A::d'"]


@pytest.mark.parametrize(
    ("text", "sizes"),
    [("3 2 10\n5 2\n0 1 3\n9 2\n", [5, 0, 9]), ("3 2 10 0\n5 2\n3 1 3\n9 2\n", [5, 3, 9])],
)
def test_the_weights_of_a_metis_graph_as_sizes(saved, text, sizes):
    jobs = read_shipment(saved(text, "a.metis"), [], size_column="weight")
    assert (jobs._stated.sizes, job_conflicts(jobs)) == (sizes, expected("1~2/2~3"))


@pytest.mark.parametrize("name", ["a.vbp", "a.txt"])
def test_vector_packing(saved, name):
    graph = read(saved("2\n10 4\n2\n3 3 2\n0 1 1\n", name))
    assert (graph.labels, graph._stated.demands) == (["1#1", "1#2", 2], {"d2": [3, 3, 1]})
    assert solve(graph, None, "fewest-machines", method="enumerate").value == 2


def test_cutting_stock_is_read_only_as_told(saved):
    path = saved("2\n10\n6 2\n4 1\n", "a.txt")
    with pytest.raises(InputError, match="pass --format bin-packing"):
        read(path)
    assert read(path, format="bin-packing")._stated.sizes == [6, 6, 4]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2\n10 4\n2\n3 3 2\n", "line 3: 2 items are declared, but 1"),
        ("2\n10\n1\n3 3 2\n", "line 2: expected 2 capacities"),
        ("2\n10 4\n1\n3 2\n", "line 4: expected 2 sizes and the number of copies"),
        ("2\n10 4\n1\n3 -3 2\n", "line 4: size -3 must not be negative"),
        ("1\n10\n1\n3 999999999\n", "line 4: .* copies"),
    ],
)
def test_a_fault_in_vector_packing(saved, text, message):
    with pytest.raises(InputError, match=message):
        read(saved(text, "a.vbp"))


@pytest.mark.parametrize("cell", ["", "-", "None"])
def test_goods_without_a_class_conflict_with_nothing(saved, cell):
    stock = saved(f"job,class\nHCl,acid\nrice,{cell}\nKCN,cyanide\n", "stock.csv")
    with pytest.warns(InputWarning, match="line 3: goods without a class .*: 'rice'$"):
        shipment = read_shipment(saved("acid,cyanide\n"), stock)
    assert job_conflicts(shipment) == expected("HCl~KCN/rice")
    assert verify(shipment, solve(shipment, [1, 1])).value == 2


def test_a_class_may_be_called_none():
    shipment = Shipment.of([("none", "acid")], [("HCl", "acid"), ("rice", "none")])
    assert job_conflicts(shipment) == expected("HCl~rice")


@pytest.mark.parametrize(
    ("text", "graph"),
    [
        ("student,exams\ns1,ALG,BIO\ns2,BIO,CHE\n", "ALG~BIO/BIO~CHE"),
        ("student,exam,,\ns1,ALG,,CHE\ns1,BIO,,BIO\ns2,CHE,,ALG\n", "ALG~BIO/CHE"),
        ("student,exam,,exam\ns1,ALG,,CHE\ns1,BIO,,BIO\ns2,CHE,,ALG\n", "ALG~BIO/CHE"),
        ("course,students\nALG,1,2\nBIO,2,3\nCHE,7\n", "ALG~BIO/CHE"),
        ("s1,ALG,,CHE\ns1,BIO\ns2,CHE\n", "ALG~BIO/CHE"),
        ("student,exam\ns1,art,resit\ns1,law\ns2,maths\n", "art~law/maths"),
        ("student,exam\ns1,ALG,BIO\ns2,BIO\ns3,CHE\n", None),
        ("student,exam,dropped\ns1,ALG,CHE\ns1,BIO,\ns2,CHE,\n", None),
        ("s1,2031,ALG\ns1,2031,BIO\ns2,2031,CHE\n", None),
    ],
)
@pytest.mark.filterwarnings("ignore::chromasched.InputWarning")
def test_a_list_may_run_on_but_notes_are_no_jobs(saved, text, graph):
    if graph is None:
        with pytest.raises(InputError, match="--columns"):
            read(saved(text), format="memberships")
    else:
        assert shape(read(saved(text), format="memberships")) == expected(graph)


@pytest.mark.parametrize("header", [None, True])
@pytest.mark.parametrize("format", [None, "groups", "memberships", "adjacency-list"])
@pytest.mark.parametrize(
    "text",
    [
        "stud,subj,kind\nu1,PH1,written\nu1,CH1,written\nu2,CH1,oral\n",
        "Export\n\nreg_no;acad_yr;subj_cd\n101;2031;PH1\n101;2031;CH1\n102;2031;CH1\n",
        "matr,jahr,fach_nr\n101,2031,7\n101,2031,8\n102,2031,8\n",
        "roll,dept,paper\nann,physics,maths\nann,physics,art\nbo,law,art\n",
        "Name,Friends,Enemies\nAl,Bo,Cy\nBo,Al,Di\nCy,,Al\n",
    ],
)
@pytest.mark.filterwarnings("ignore::chromasched.InputWarning")
def test_unknown_columns_are_refused_and_shown(saved, text, format, header):
    with pytest.raises(InputError, match=r"the columns are '.*--columns"):
        read(saved(text), format=format, header=header)
